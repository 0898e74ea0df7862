/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Reading a block with known inputs, to fit its calibration to. */
#ifndef DPE_TILES_SURVEY_H
#define DPE_TILES_SURVEY_H

#include "block.h"
#include "fit.h"

int dpe_survey_read(const struct dpe_task *task,
		    const struct dpe_eng_block *block,
		    const struct dpe_fit *earlier, struct dpe_fit **out);
int dpe_survey_expect(struct dpe_fit *fit, const struct dpe_eng_block *block);
void dpe_survey_free(struct dpe_fit *fit);

#endif /* DPE_TILES_SURVEY_H */
