core_sources += files('capacity.c', 'device.c')
