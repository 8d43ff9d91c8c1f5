cli_sources += files(
  'alloc.c',
  'commands.c',
  'device.c',
  'lspace.c',
  'member.c',
  'mkfs.c',
  'obtain.c',
  'report.c',
  'resize.c',
  'scratch.c',
)
