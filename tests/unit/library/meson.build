unit_sources += files(
  'aliases.c',
  'damage.c',
  'directory.c',
  'ispf.c',
  'modules.c',
  'order.c',
  'shelf.c',
  'space.c',
  'stand_in.c',
)
