cli_sources += files(
  'call.c',
  'completion.c',
  'help.c',
  'main.c',
  'manual.c',
  'new_image.c',
  'operands.c',
  'prompt.c',
  'terminal.c',
  'volumes.c',
)
