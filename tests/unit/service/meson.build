unit_sources += files('lifecycle.c')
unit_sources += files('cp_volume.c', 'directory_source.c')
