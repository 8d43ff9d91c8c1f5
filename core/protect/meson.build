core_sources += files('keyring.c', 'maintain.c', 'protect.c', 'records.c')
