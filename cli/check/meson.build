cli_sources += files('commands.c', 'fsck.c', 'map.c')
