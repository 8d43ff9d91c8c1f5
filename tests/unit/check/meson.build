unit_sources += files('check.c')
