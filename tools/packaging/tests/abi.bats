# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The ABI check notices what it is there to notice.

load ../../../selftests/cli/helpers

# check_with HEADER SED-SCRIPT
check_with() {
	cd "$BATS_TEST_DIRNAME/../../.." || return
	cp -r --parents include tools/packaging/abi "$BATS_TEST_TMPDIR"
	cd "$BATS_TEST_TMPDIR" || return
	sed -i "$2" "include/$1"
	tools/packaging/abi/check "$DPE_BUILD/lib/libdpe.so" libdpe{,-cell,-codec,-cost,-file,-layer}.h \
		uapi/dpe.h
}

@test "a new constant or enumerator passes" {
	check_with uapi/dpe.h '/^#define DPE_NAME_SIZE/a #define DPE_NEW 1
		/DPE_TYPE_S16 = 4/a DPE_TYPE_NEW = 5,'
}

@test "a changed constant, enumerator or member fails" {
	run -1 check_with uapi/dpe.h 's/DPE_IOCTL_TYPE, 0x08/DPE_IOCTL_TYPE, 0x18/'
	contains "$output" 'DPE_RUN *constants changed'
	run -1 check_with uapi/dpe.h 's/DPE_TYPE_S16 = 4/DPE_TYPE_S16 = 5/'
	contains "$output" 'DPE_TYPE_S16*differs'
	run -1 check_with uapi/dpe.h '/__u32 length;/{h;d};/__u32 defects;/G;/__u32 bits;/G'
	contains "$output" 'length*differs'
}

@test "a hole, or a member whose size depends on the CPU, fails" {
	run -1 check_with uapi/dpe.h 's/__u32 out_max_raw_reads;//'
	contains "$output" 'implicit padding'
	run -1 check_with uapi/dpe.h 's/__aligned_u64 inputs;/long inputs;/'
	contains "$output" 'layouts differ'
}

@test "a function that is declared and not exported fails" {
	run -1 check_with libdpe.h '/^const char \*dpe_version/a int dpe_new(void);'
	contains "$output" 'dpe_new*libdpe.map'
}
