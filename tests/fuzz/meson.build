# Each NAME.c here becomes tests/fuzz/NAME. scripts/fuzz configures anew to find new ones.
listing = run_command('find', meson.current_source_dir(), '-maxdepth', '1', '-name', '*.c', '-printf', '%f\n', check: true)
foreach source : listing.stdout().split()
  executable(
    source.split('.')[0],
    source,
    dependencies: core,
    link_args: '-fsanitize=fuzzer',
    build_by_default: false,
  )
endforeach
