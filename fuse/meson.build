if fuse.found()
  cli_sources += files(
    'adapter.c',
    'attributes.c',
    'files.c',
    'lent.c',
    'names.c',
    'open_file.c',
    'serve.c',
    'sizes.c',
    'syncer.c',
  )
else
  cli_sources += files('absent.c')
endif
