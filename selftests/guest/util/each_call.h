/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The fixture "each_call", whose tests run once for every ioctl. */
#ifndef GUEST_EACH_CALL_H
#define GUEST_EACH_CALL_H

#include <linux/ioctl.h>

#include "calls.h"
#include "fixture.h"

FIXTURE(each_call)
{
	const struct call_kind *kind;
	struct call_site site;
	struct prepared_call prepared;
};

FIXTURE_VARIANT(each_call)
{
	unsigned long cmd;
};

/* clang-format off */
FIXTURE_VARIANT_ADD(each_call, DEVICE_INFO) { DPE_DEVICE_INFO };
FIXTURE_VARIANT_ADD(each_call, MATRIX_CREATE) { DPE_MATRIX_CREATE };
FIXTURE_VARIANT_ADD(each_call, MATRIX_NAME) { DPE_MATRIX_NAME };
FIXTURE_VARIANT_ADD(each_call, MATRIX_OPEN) { DPE_MATRIX_OPEN };
FIXTURE_VARIANT_ADD(each_call, MATRIX_CLOSE) { DPE_MATRIX_CLOSE };
FIXTURE_VARIANT_ADD(each_call, MATRIX_REMOVE) { DPE_MATRIX_REMOVE };
FIXTURE_VARIANT_ADD(each_call, MATRIX_LIST) { DPE_MATRIX_LIST };
FIXTURE_VARIANT_ADD(each_call, MATRIX_INFO) { DPE_MATRIX_INFO };
FIXTURE_VARIANT_ADD(each_call, RUN) { DPE_RUN };
FIXTURE_VARIANT_ADD(each_call, READ_RAW) { DPE_READ_RAW };
FIXTURE_VARIANT_ADD(each_call, SCRUB) { DPE_SCRUB };
FIXTURE_VARIANT_ADD(each_call, TILE_INFO) { DPE_TILE_INFO };
FIXTURE_VARIANT_ADD(each_call, INJECT) { DPE_INJECT };
/* clang-format on */

FIXTURE_SETUP(each_call)
{
	self->kind = &call_kinds[_IOC_NR(variant->cmd)];
	ASSERT_EQ(variant->cmd, self->kind->cmd);
	ASSERT_EQ(0, open_site(&self->site, "site"));
}

FIXTURE_TEARDOWN(each_call)
{
	expect_no_leak(_metadata);
}

/* Make self->prepared a valid call again. */
static inline struct prepared_call *fresh_call(FIXTURE_DATA(each_call) * self)
{
	prepare_call(&self->prepared, self->kind, &self->site);
	return &self->prepared;
}

static inline int issue(FIXTURE_DATA(each_call) * self, void *args)
{
	return call(self->site.matrix.fd, self->kind->cmd, args);
}

#endif /* GUEST_EACH_CALL_H */
