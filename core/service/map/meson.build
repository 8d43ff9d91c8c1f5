core_sources += files('json.c', 'layout.c', 'map.c', 'svg.c', 'text.c')
