core_sources += files('minidisk.c')
