cli_sources += files(
  'commands.c',
  'get.c',
  'ls.c',
  'mount.c',
  'output.c',
  'paths.c',
  'put.c',
  'row.c',
  'unmount.c',
)
