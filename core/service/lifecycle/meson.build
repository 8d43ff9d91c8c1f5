core_sources += files('create.c', 'entries.c', 'move.c', 'rename.c', 'scratch.c')
