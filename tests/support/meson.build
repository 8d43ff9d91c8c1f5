support = declare_dependency(
  link_with: static_library(
    'test-support',
    files('rig.c', 'powercut.c', 'scratch.c', 'volumes.c', 'one_volume.c'),
    dependencies: [core, criterion],
    build_by_default: false,
  ),
)
