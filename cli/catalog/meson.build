cli_sources += files('catalog.c', 'commands.c', 'listing.c', 'operands.c', 'protect.c')
