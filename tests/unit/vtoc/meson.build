unit_sources += files(
  'check_test.c',
  'ranges_test.c',
  'volume_test.c',
)
