unit_sources += files('map_test.c', 'spool_test.c', 'text_test.c')
