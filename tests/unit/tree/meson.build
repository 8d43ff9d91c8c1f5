unit_sources += files(
  'boot.c',
  'crash_test.c',
  'folder.c',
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
