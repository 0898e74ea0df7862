/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Showing on a terminal how many tiles an upload has written. */
#ifndef DPECTL_UPLOAD_METER_H
#define DPECTL_UPLOAD_METER_H

#include "dpectl/dpectl.h"

/* Call them around dpe_upload(), from one thread. Only a card tells its progress. */
void upload_meter_start(struct dpe_device *device);
void upload_meter_stop(void);

#endif /* DPECTL_UPLOAD_METER_H */
