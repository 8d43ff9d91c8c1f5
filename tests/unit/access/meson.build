unit_sources += files(
  'codepage.c',
  'fixture.c',
  'formats.c',
  'read_ahead.c',
  'records.c',
  'sequential.c',
  'text.c',
  'vector.c',
)
