/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What dpe_last_error() returns is set with dpe_fail() and its like. */
#ifndef DPE_ERROR_H
#define DPE_ERROR_H

#include "text/error.h"

#endif /* DPE_ERROR_H */
