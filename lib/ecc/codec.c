// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Making a codec from its plan, and encoding. */
#include "code.h"

static int build_stage(struct dpe_ecc *ecc, struct ecc_stage *stage)
{
	const struct ecc_shape *shape = &stage->shape;

	if (shape->parity)
		dpe_stage_add_parity(ecc, stage, shape->rows, 0,
				     shape->data_cols + shape->check_cols);
	return shape->scheme ? shape->scheme->build(ecc, stage) : 0;
}

static int build(struct dpe_ecc *ecc, const struct ecc_plan *plan)
{
	u32 rows = 0, col = 0, max_modulus = 0;
	int err;

	for (u32 i = 0; i < plan->stages; i++) {
		const struct ecc_shape *shape = &plan->shape[i];

		ecc->stage[i].shape = *shape;
		ecc->stage[i].first_col = col;
		ecc->stage[i].first_row = rows;
		col += shape->data_cols;
		rows += shape->rows + shape->parity;
		max_modulus = max(max_modulus, shape->modulus);
	}
	ecc->cells = dpe_pool_alloc(&ecc->pool, rows, sizeof(*ecc->cells));
	if (!ecc->cells)
		return -ENOMEM;
	err = dpe_checks_init(&ecc->checks, &ecc->pool, rows, plan->info.length,
			      max_modulus);
	for (u32 i = 0; !err && i < plan->stages; i++)
		err = build_stage(ecc, &ecc->stage[i]);
	return err;
}

static size_t codec_size(u32 stages)
{
	return sizeof(struct dpe_ecc) + stages * sizeof(struct ecc_stage);
}

int dpe_ecc_create(const struct dpe_code *code, u32 levels, u32 data_cols,
		   enum dpe_simd simd, struct dpe_ecc **out)
{
	struct ecc_plan plan;
	struct dpe_ecc *ecc;
	int err = dpe_ecc_plan(&plan, code, levels, data_cols);

	if (err)
		return err;
	ecc = dpe_calloc(1, codec_size(plan.stages));
	if (!ecc)
		return -ENOMEM;
	ecc->info = plan.info;
	ecc->stages = plan.stages;
	ecc->levels = levels;
	ecc->data_cols = data_cols;
	ecc->max_sample = code->max_sample;
	ecc->max_error = code->max_error ? code->max_error : code->max_sample;
	if (plan.info.scheme == DPE_SCHEME_HAMMING &&
	    plan.shape[0].modulus > code->max_sample)
		ecc->wrap = plan.shape[0].modulus;
	err = build(ecc, &plan);
	if (err) {
		dpe_ecc_destroy(ecc);
		return err;
	}
	dpe_checks_finish(&ecc->checks, simd, code->max_sample, levels);
	*out = ecc;
	return 0;
}

void dpe_ecc_destroy(struct dpe_ecc *ecc)
{
	if (!ecc)
		return;
	dpe_pool_free(&ecc->pool);
	dpe_free(ecc);
}

size_t dpe_ecc_memory(const struct dpe_ecc *ecc)
{
	return codec_size(ecc->stages) + ecc->pool.bytes;
}

static size_t scratch_size(size_t pairs, size_t width)
{
	return sizeof(struct ecc_work) + sizeof(u32) * 4 * pairs +
	       sizeof(u16) * width;
}

size_t dpe_ecc_scratch_size(const struct dpe_ecc *ecc)
{
	return scratch_size(ecc->checks.pairs, ecc->checks.width);
}

/* Each row has a check cell of its own. */
size_t dpe_ecc_scratch_bound(u32 length)
{
	return scratch_size(length, length + CHECKS_PAD);
}

/* Cancel the syndrome of @row with its check cells, greedily from the top. */
static void encode_row(const struct dpe_ecc *ecc, u32 row, u16 *word)
{
	const struct modulus *mod = &ecc->checks.row[row].mod;
	const struct ecc_cells *cells = &ecc->cells[row];
	u32 value = dpe_checks_syndrome(&ecc->checks, word, row);

	if (!cells->negative)
		value = mod_sub(mod, 0, value);
	for (u32 digit = cells->count; digit--;) {
		u32 col = cells->first + digit * cells->step;
		s32 coef = checks_get(&ecc->checks, row, col);
		u32 weight = mod_residue(mod, cells->negative ? -coef : coef);

		word[col] = min(value / weight, ecc->levels - 1);
		value -= word[col] * weight;
	}
}

void dpe_ecc_encode(const struct dpe_ecc *ecc, void *scratch, u8 *row)
{
	u32 data_cols = ecc->data_cols, length = ecc->info.length;
	u16 *word = work_read(ecc, scratch);

	if (length == data_cols)
		return;
	for (u32 col = 0; col < data_cols; col++)
		word[col] = row[col];
	memset(word + data_cols, 0,
	       (ecc->checks.width - data_cols) * sizeof(*word));
	for (u32 i = 0; i < ecc->checks.rows; i++)
		encode_row(ecc, i, word);
	for (u32 col = data_cols; col < length; col++)
		row[col] = word[col];
}

u32 dpe_ecc_check(const struct dpe_ecc *ecc, const u16 *reads, u32 stride,
		  u32 count, u32 *dirty, struct dpe_ecc_hint *hints)
{
	return dpe_checks_scan(&ecc->checks, reads, stride, count, dirty,
			       hints);
}
