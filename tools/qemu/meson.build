# SPDX-License-Identifier: GPL-2.0-or-later
#
# tools/qemu/build puts this in QEMU's hw/dpe, where "model" links to a dpe tree.
# The model comes ready-made, so that it has the same flags here as in libdpe.

dpe_dir = meson.current_source_dir()
dpe_model = declare_dependency(
  compile_args: ['-I' + dpe_dir / 'model/include',
                 '-I' + dpe_dir / 'model/lib'],
  link_args: [dpe_dir / 'model/build/lib/libcrossbar.a', '-lm'])
dpe_ss = is_variable('system_ss') ? system_ss : softmmu_ss
dpe_ss.add(files('commands.c', 'pci.c', 'rings.c'), dpe_model)

# The repairs change the emulator for every guest, so a tree has to ask for them.
if import('fs').exists('with-repairs')
  dpe_probe = run_command('sh', files('repairs'), meson.project_source_root(),
                          check: true)
  if dpe_probe.stderr() != ''
    warning(dpe_probe.stderr().strip())
  endif
  dpe_repairs = []
  foreach word : dpe_probe.stdout().split()
    if word.endswith('.c')
      dpe_repairs += files(word)
    else
      dpe_repairs += declare_dependency(link_args: '-Wl,--wrap=' + word)
    endif
  endforeach
  specific_ss.add(when: ['CONFIG_TCG', 'TARGET_X86_64'], if_true: dpe_repairs)
endif
