unit_sources += files(
  'boot.c',
  'crash_test.c',
  'folder.c',
  'meanwhile_test.c',
  'model.c',
  'model_test.c',
  'moves.c',
  'scenarios.c',
  'site.c',
  'snapshot.c',
  'steps.c',
  'threads_test.c',
  'trial.c',
)

# The threaded test once more, without Criterion, for ThreadSanitizer.
unit_programs += executable(
  'bare-threads',
  files('bare/main.c', 'folder.c', 'site.c', 'steps.c', 'threads_test.c', '../../support/scratch.c'),
  include_directories: include_directories('bare'),
  dependencies: core,
  build_by_default: get_option('b_sanitize') == 'thread',
)
