unit_sources += files('hex_test.c', 'map_test.c', 'spool_test.c', 'text_test.c')
