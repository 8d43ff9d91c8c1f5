unit_sources += files(
  'allocate_test.c',
  'attributes_test.c',
  'random_test.c',
  'resize_test.c',
  'scratch_test.c',
  'workload.c',
)
