# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Each test_*.c is a cmocka program. The other C files here are their helpers.

HOST_TEST_SRCS := $(wildcard selftests/host/test_*.c)
HOST_TESTS := $(HOST_TEST_SRCS:selftests/host/%.c=$(B)/tests/%)
HOST_HELPERS := $(call objects,$(filter-out $(HOST_TEST_SRCS),\
	$(wildcard selftests/host/*.c)))

$(B)/tests/libhelpers.a: $(HOST_HELPERS)
	@mkdir -p $(@D) && rm -f $@
	$(Q)$(AR) rcs $@ $^

$(HOST_TESTS): $(B)/tests/%: $(B)/obj/selftests/host/%.o $(B)/tests/libhelpers.a $(LIBDPE_A)
	$(call say,LD,$@)
	$(Q)$(LINK) -o $@ $^ -lcmocka $(LIBDPE_LIBS)

# These helpers serve the guest's tests too.
$(B)/tests/guest/libutil.a: $(call objects,selftests/host/workload.c selftests/host/gauntlet.c)
