project(
  'dasdfs',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=0.61',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized', 'b_staticpic=false'],
)

cc = meson.get_compiler('c')
fuse = dependency('fuse3', required: get_option('fuse'))
libdeflate = dependency('libdeflate', required: get_option('libdeflate'))
core_dependencies = [dependency('zlib'), cc.find_library('bz2'), dependency('threads'), libdeflate]

add_project_arguments(
  '-Wconversion',
  '-Wshadow',
  '-Wno-missing-field-initializers',
  '-D_GNU_SOURCE',
  '-D_FILE_OFFSET_BITS=64',
  '-DDASDFS_VERSION="@0@"'.format(meson.project_version()),
  '-DHAVE_FUSE=@0@'.format(fuse.found().to_int()),
  '-DHAVE_LIBDEFLATE=@0@'.format(libdeflate.found().to_int()),
  language: 'c',
)

if get_option('fuzz')
  sanitizers = ['-fsanitize=fuzzer-no-link,address,undefined', '-fno-sanitize-recover=all']
  add_project_arguments(sanitizers, language: 'c')
  add_project_link_arguments(sanitizers, language: 'c')
endif

# The layers, lowest first.
core_sources = []
subdir('devgeom')
subdir('core/base')
subdir('core/image')
subdir('core/vtoc')
subdir('core/dadsm')
subdir('core/access')
subdir('core/access/library')
subdir('core/catalog')
subdir('core/protect')
subdir('core/check')
subdir('core/service/volume')
subdir('core/service/lifecycle')
subdir('core/service/export')
subdir('core/service/xmit')
subdir('core/service/ddr')
subdir('core/service/vm')
subdir('core/service/map')
subdir('core/tree')

core = declare_dependency(
  link_with: static_library('dasdfs-core', core_sources, dependencies: core_dependencies),
  include_directories: include_directories('.'),
  dependencies: core_dependencies,
)

cli_sources = []
subdir('fuse')
subdir('cli/frame')
subdir('cli/files')
subdir('cli/space')
subdir('cli/catalog')
subdir('cli/library')
subdir('cli/check')
subdir('cli/ddr')
subdir('cli/vm')

dasdfs = executable('dasdfs', cli_sources, dependencies: [core, fuse], install: true)

subdir('packaging')
subdir('tests')
if get_option('fuzz')
  subdir('tests/fuzz')
endif
