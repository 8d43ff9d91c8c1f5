criterion = dependency('criterion', required: get_option('tests'))
if not criterion.found()
  subdir_done()
endif

subdir('support')

# Each folder sets unit_sources, and becomes build/tests/unit-FOLDER.
unit_programs = []
foreach folder : [
  'devgeom', 'base', 'image', 'vtoc', 'dadsm', 'access', 'library', 'catalog', 'protect', 'check',
  'service', 'tree',
]
  unit_sources = []
  subdir('unit' / folder)
  if unit_sources.length() > 0
    program = executable(
      'unit-' + folder,
      unit_sources,
      dependencies: [core, support, criterion],
      build_by_default: false,
    )
    test(folder, program, args: '--xml=results-@0@.xml'.format(folder), timeout: 900)
    unit_programs += program
  endif
endforeach
alias_target('unit-tests', dasdfs, unit_programs)
