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

#define ADD_CALL(name)                       \
	FIXTURE_VARIANT_ADD(each_call, name) \
	{                                    \
		DPE_##name                   \
	}

ADD_CALL(DEVICE_INFO);
ADD_CALL(MATRIX_CREATE);
ADD_CALL(MATRIX_NAME);
ADD_CALL(MATRIX_OPEN);
ADD_CALL(MATRIX_CLOSE);
ADD_CALL(MATRIX_REMOVE);
ADD_CALL(MATRIX_LIST);
ADD_CALL(MATRIX_INFO);
ADD_CALL(RUN);
ADD_CALL(READ_RAW);
ADD_CALL(SCRUB);
ADD_CALL(TILE_INFO);
ADD_CALL(INJECT);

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
