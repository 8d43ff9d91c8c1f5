core_sources += files('keyring.c', 'maintain.c', 'password.c', 'protect.c', 'records.c')
