core_sources += files(
  'error.c',
  'fileio.c',
  'findings.c',
  'json.c',
  'map.c',
  'memory.c',
  'names.c',
  'number.c',
  'parallel.c',
  'spool.c',
  'suggest.c',
)
