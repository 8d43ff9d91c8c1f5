unit_sources += files('passwords.c')
