sbindir = get_option('prefix') / get_option('sbindir')
bindir = get_option('prefix') / get_option('bindir')
completions = get_option('datadir') / 'bash-completion' / 'completions'

helpers = {'mkfs.dasdfs': sbindir, 'fsck.dasdfs': sbindir}
if fuse.found()
  # mount(8) looks for its helpers in /sbin alone, whatever the PATH.
  helpers += {'mount.dasdfs': get_option('prefix') == '/usr/local' ? '/sbin' : sbindir}
endif

install_data('completion.bash', rename: 'dasdfs', install_dir: completions)
pages = {'dasdfs.1': []}
foreach name, folder : helpers
  install_symlink(name, pointing_to: bindir / 'dasdfs', install_dir: folder)
  install_symlink(name, pointing_to: 'dasdfs', install_dir: completions)
  pages += {name + '.8': [name]}
endforeach

# The program writes its own manual, from its tables of commands.
if meson.can_run_host_binaries()
  foreach page, topic : pages
    custom_target(
      output: page,
      command: [dasdfs, 'help', '--man', topic],
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
    )
  endforeach
endif
