core_sources += files(
  'control.c',
  'intake_library.c',
  'intake_sequential.c',
  'netdata.c',
  'receive.c',
  'transmit.c',
  'unload.c',
)
