# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# dpe-vm is a script that finds the sources. It builds the rest when it is used.

DPE_VM := $(B)/bin/dpe-vm

# $(call dpe_vm_script,BIN-DIRECTORY,SOURCES,BUILD-DIRECTORY)
dpe_vm_script = sed -e "s|@SOURCES@|$$(realpath -m --relative-to="$1" "$2")|" \
	-e 's|@BUILD@|$3|' -e 's|@SAN@|$(SAN)|' tools/vm/dpe-vm.in >"$1/dpe-vm.new" && \
	chmod 755 "$1/dpe-vm.new" && mv "$1/dpe-vm.new" "$1/dpe-vm"

$(DPE_VM): tools/vm/dpe-vm.in
	$(call say,GEN,$@)
	@mkdir -p $(@D)
	$(Q)$(call dpe_vm_script,$(@D),.,$(B))

.PHONY: dpe-vm prepare-vm install-vm
dpe-vm: $(DPE_VM)
all: dpe-vm

KERNELS = $(shell tools/vm/kernel --list)
KERNEL ?= $(firstword $(KERNELS))
prepare-vm: ## build QEMU and the module now, for a KERNEL of dpe-vm --help
	@tools/vm/prepare $(KERNEL) >/dev/null

# All that QEMU, the guest's init and the module are built from.
DPE_VM_SOURCES = Makefile VERSION lib/build.mk $(shell find driver include lib/crossbar \
	lib/ecc lib/engine lib/text tools/qemu tools/setup tools/vm -type f ! -name '*.pyc')
DPE_VM_DIR = $(DESTDIR)$(DATADIR)/dpe/vm

install-vm:
	$(call say,COPY,$(DPE_VM_DIR))
	$(Q)rm -rf "$(DPE_VM_DIR)"
	$(Q)install -d "$(DPE_VM_DIR)" "$(DESTDIR)$(BINDIR)"
	$(Q)cp --parents $(DPE_VM_SOURCES) "$(DPE_VM_DIR)"
	$(Q)chmod -R u=rwX,go=rX "$(DPE_VM_DIR)"
	$(Q)$(call dpe_vm_script,$(DESTDIR)$(BINDIR),$(DPE_VM_DIR),)
