cli_sources += files('allocate.c', 'commands.c', 'directory.c', 'disk.c', 'format.c')
