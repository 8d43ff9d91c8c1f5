cli_sources += files(
  'commands.c',
  'compress.c',
  'receive.c',
  'transmit.c',
)
