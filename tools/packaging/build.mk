# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Man pages, installing, Debian packages, and the checks of both and of the ABI.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
UDEVDIR ?= $(PREFIX)/lib/udev
SYSCONFDIR ?= $(if $(filter /usr /usr/,$(PREFIX)),,$(PREFIX))/etc
SOURCEDIR ?= $(PREFIX)/src

PUBLIC_HEADERS := libdpe.h libdpe-cell.h libdpe-codec.h libdpe-cost.h libdpe-file.h \
	libdpe-layer.h uapi/dpe.h
DKMS_SOURCES := VERSION driver/Kbuild $(wildcard driver/*.[ch] lib/ecc/*.[ch] \
	lib/engine/*.[ch] lib/engine/*/*.[ch] include/dpe_*.h include/uapi/*.h)
DKMS_DIR = $(SOURCEDIR)/dpe-$(VERSION)
KERNEL_HOOKS := kernel/postinst.d/dpe-dkms kernel/header_postinst.d/dpe-dkms
COMPLETION = $(DATADIR)/bash-completion/completions/dpectl

# Name the missing packages before the compiler trips over the first of them.
$(LIBDPE_OBJS): | $(B)/have/libdpe
$(DPECTL_OBJS): | $(B)/have/dpectl
LIBDPE_NEEDS := archive.h:libarchive-dev json-c/json.h:libjson-c-dev \
	csv.h:libcsv-dev zlib.h:zlib1g-dev
$(B)/have/libdpe: NEEDS := $(LIBDPE_NEEDS)
$(B)/have/dpectl: NEEDS := $(LIBDPE_NEEDS) libkmod.h:libkmod-dev
$(B)/have/libdpe $(B)/have/dpectl:
	$(Q)tools/packaging/need-headers '$(CC) $(CPPFLAGS)' $(NEEDS)
	@mkdir -p $(@D) && touch $@

MAN_PAGES := dpectl.1 dpe-vm.1 $(shell sed -n 's/^COMMAND(\(.*\)),/dpectl-\1.1/p' \
	tools/dpectl/commands.def)

$(B)/man/%.1: $(GENDOC)
	@mkdir -p $(@D)
	$(Q)$(GENDOC) man $* >$@

$(B)/man/dpe-vm.1: tools/vm/help.txt tools/packaging/help-to-man.awk VERSION
	@mkdir -p $(@D)
	$(Q)awk -v version=$(VERSION) -f tools/packaging/help-to-man.awk $< >$@

.PHONY: man
man: $(addprefix $(B)/man/,$(MAN_PAGES))
all: man

# $(call put,MODE,SOURCE,DESTINATION)
put = install -D -m $1 $2 "$(DESTDIR)$3"
# $(call fill,MODE,TEMPLATE,DESTINATION)
fill = sed -e 's|@VERSION@|$(VERSION)|g' -e 's|@PREFIX@|$(call escape,$(PREFIX))|' \
	-e 's|@LIBDIR@|$(call escape,$(LIBDIR))|' \
	-e 's|@INCLUDEDIR@|$(call escape,$(INCLUDEDIR))|' \
	-e 's|@LIBS@|$(LIBDPE_LIBS)|' -e 's|@RPATH@|$(RPATH)|' \
	tools/packaging/$2 | $(call put,$1,/dev/stdin,$3)
escape = $(subst $() ,\\ ,$(subst &,\&,$1))
# Outside /usr the dynamic linker has to be told where the library is.
comma := ,
RPATH = $(if $(filter /usr /usr/,$(PREFIX)),, -Wl$(comma)-rpath$(comma)$${libdir})
refresh_linker = $(if $(DESTDIR),,$(if $(filter /usr /usr/local,$(PREFIX:/=)),\
	[ ! -w /etc ] || PATH=$$PATH:/sbin ldconfig))

.PHONY: install install-lib install-onnx install-dpectl install-dkms uninstall absolute-prefix
install: install-lib $(if $(ORT_INCLUDE)$(wildcard $(ONNX_SO)),install-onnx)
install: install-dpectl install-dkms install-vm install-man ## install under PREFIX (/usr/local), staged in DESTDIR

absolute-prefix:
	@case "$(PREFIX)" in /*|'') ;; *) \
		echo "PREFIX must be an absolute path, not '$(PREFIX)'" >&2; exit 1;; esac
install-lib install-onnx install-dpectl install-dkms install-vm install-man uninstall: absolute-prefix

install-lib: lib
	$(call say,INST,$(DESTDIR)$(LIBDIR)/$(SONAME))
	$(Q)$(call put,644,$(LIBDPE_A),$(LIBDIR)/libdpe.a)
	$(Q)$(call put,644,$(LIBDPE_SO),$(LIBDIR)/$(notdir $(LIBDPE_SO)))
	$(Q)ln -sf $(notdir $(LIBDPE_SO)) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	$(Q)ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libdpe.so"
	$(Q)for h in $(PUBLIC_HEADERS); do \
		$(call put,644,include/$$h,$(INCLUDEDIR)/dpe/$$h) || exit; done
	$(Q)$(call fill,644,libdpe.pc.in,$(LIBDIR)/pkgconfig/libdpe.pc)
	$(Q)$(refresh_linker)

install-onnx: install-lib onnx
	$(call say,INST,$(DESTDIR)$(LIBDIR)/$(notdir $(ONNX_SO)))
	$(Q)$(call put,644,$(ONNX_SO),$(LIBDIR)/$(notdir $(ONNX_SO)))
	$(Q)$(call put,644,include/libdpe-onnx.h,$(INCLUDEDIR)/dpe/libdpe-onnx.h)
	$(Q)$(refresh_linker)

install-dpectl: $(DPECTL)
	$(call say,INST,$(DESTDIR)$(BINDIR)/dpectl)
	$(Q)$(call put,755,$(DPECTL),$(BINDIR)/dpectl)
	$(Q)$(call put,644,tools/dpectl/doc/completion.bash,$(COMPLETION))

# A release may well have been unpacked just there, and must not be removed.
holds_release = [ -e "$(DESTDIR)$(DKMS_DIR)/Makefile" ]

install-dkms:
	$(call say,INST,$(DESTDIR)$(DKMS_DIR))
	$(Q)! $(holds_release) || { echo "$(DKMS_DIR) is a source tree;" \
		"move it, or set SOURCEDIR for the module's source" >&2; exit 1; }
	$(Q)rm -rf "$(DESTDIR)$(DKMS_DIR)"
	$(Q)for f in $(DKMS_SOURCES); do \
		$(call put,644,$$f,$(DKMS_DIR)/$$f) || exit; done
	$(Q)$(call fill,644,dkms/dkms.conf.in,$(DKMS_DIR)/dkms.conf)
	$(Q)for f in $(KERNEL_HOOKS); do \
		$(call fill,755,dkms/kernel-hook.sh,$(SYSCONFDIR)/$$f) || exit; done
	$(Q)$(call put,644,driver/70-dpe.rules,$(UDEVDIR)/rules.d/70-dpe.rules)

.PHONY: install-man
install-man: man
	$(Q)for p in $(MAN_PAGES); do \
		$(call put,644,$(B)/man/$$p,$(MANDIR)/man1/$$p) || exit; done

uninstall: ## remove what install put there
	$(Q)for f in $(notdir $(LIBDPE_SO)) $(SONAME) libdpe.so libdpe.a \
		$(notdir $(ONNX_SO)) pkgconfig/libdpe.pc; do rm -f "$(DESTDIR)$(LIBDIR)/$$f" || exit; done
	$(Q)for p in $(MAN_PAGES); do rm -f "$(DESTDIR)$(MANDIR)/man1/$$p" || exit; done
	$(Q)for f in $(KERNEL_HOOKS); do rm -f "$(DESTDIR)$(SYSCONFDIR)/$$f" || exit; done
	$(Q)rm -f "$(DESTDIR)$(BINDIR)/dpectl" "$(DESTDIR)$(COMPLETION)" \
		"$(DESTDIR)$(UDEVDIR)/rules.d/70-dpe.rules"
	$(Q)rm -rf "$(DESTDIR)$(INCLUDEDIR)/dpe" "$(DESTDIR)$(BINDIR)/dpe-vm" "$(DPE_VM_DIR)"
	$(Q)rmdir "$(DESTDIR)$(DATADIR)/dpe" 2>/dev/null || true
	$(Q)$(holds_release) || rm -rf "$(DESTDIR)$(DKMS_DIR)"
	$(Q)$(refresh_linker)

.PHONY: deb abi-check abi-update check-packaging
deb: setup-deb ## build Debian packages in build/deb
	$(Q)tools/packaging/make-debs $(B)/deb

abi-check: setup-abi $(LIBDPE_SO) ## compare libdpe and the ioctls with their frozen ABI
	$(Q)tools/packaging/abi/check $(LIBDPE_SO) $(PUBLIC_HEADERS)

abi-update: setup-abi $(LIBDPE_SO) ## record an addition to the ABI
	$(Q)tools/packaging/abi/check --update $(LIBDPE_SO) $(PUBLIC_HEADERS)

check-packaging: setup-packaging lib ## install a clone of HEAD, and its .debs in a scratch root
	$(Q)DPE_BUILD=$(abspath $(B)) bats tools/packaging/tests
