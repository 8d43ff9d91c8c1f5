unit_sources += files('blocks.c', 'damage.c', 'fixture.c', 'generations.c', 'services.c')
