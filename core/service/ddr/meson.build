core_sources += files(
  'copy.c',
  'dump.c',
  'dump_reader.c',
  'print.c',
  'ranges.c',
  'records.c',
  'restore.c',
  'tape.c',
  'target.c',
  'transfer.c',
)
