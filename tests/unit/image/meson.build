unit_sources += files(
  'containers.c',
  'crash.c',
  'fixture.c',
  'lock.c',
  'recovery.c',
  'shadow.c',
  'track.c',
  'transaction.c',
)
