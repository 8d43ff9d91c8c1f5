core_sources += files(
  'blank.c',
  'mkfs.c',
)
