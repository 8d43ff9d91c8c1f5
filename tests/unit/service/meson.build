unit_sources += files('lifecycle.c')
