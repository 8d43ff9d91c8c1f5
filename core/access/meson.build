core_sources += files('block_reader.c', 'block_writer.c')
