unit_sources += files('device_test.c')
