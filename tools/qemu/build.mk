# SPDX-License-Identifier: GPL-2.0-or-later

# tools/qemu/build links this into QEMU.
$(B)/lib/libcrossbar.a: $(call objects,$(CROSSBAR_SRCS) lib/text/*.c)
	$(call say,AR,$@)
	@mkdir -p $(@D) && rm -f $@
	$(Q)$(AR) rcs $@ $^
