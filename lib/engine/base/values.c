// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* What callers pass in: element types, ranges, names, counters. */
#include "engine/engine.h"

#include "values.h"

static s32 saturate(s64 value)
{
	return clamp_t(s64, value, -S32_MAX, S32_MAX);
}

/* Return: the errno that goes with @reason. */
int dpe_refuse(struct dpe_refusal *refusal, enum dpe_reason reason, s64 value,
	       s64 limit)
{
	refusal->reason = reason;
	refusal->value = saturate(value);
	refusal->limit = saturate(limit);

	switch (reason) {
	case DPE_REASON_ROWS:
	case DPE_REASON_COLS:
		return value ? -E2BIG : -EINVAL;
	case DPE_REASON_RANGE:
		return -ERANGE;
	case DPE_REASON_CODE:
	case DPE_REASON_ADC:
		return -EDOM;
	case DPE_REASON_ADC_FIXED:
		return -EOPNOTSUPP;
	case DPE_REASON_TILES:
		return -ENOSPC;
	case DPE_REASON_USER_TILES:
		return -EDQUOT;
	case DPE_REASON_CODEWORD:
		return -EILSEQ;
	default:
		return -EINVAL;
	}
}

/* Refuse the first of @values outside @allowed. There must be one. */
int dpe_refuse_range(struct dpe_refusal *refusal, const s32 *values, u64 row,
		     struct dpe_range allowed)
{
	u32 col = 0;

	while (values[col] >= allowed.low && values[col] <= allowed.high)
		col++;
	refusal->row = row;
	refusal->col = col;
	return dpe_refuse(refusal, DPE_REASON_RANGE, values[col],
			  values[col] < allowed.low ? allowed.low :
						      allowed.high);
}

/* Return: 0 for an unknown type. */
size_t dpe_type_size(u32 type)
{
	if (type == DPE_TYPE_U8 || type == DPE_TYPE_S8)
		return 1;
	return type == DPE_TYPE_U16 || type == DPE_TYPE_S16 ? 2 : 0;
}

/* The values of @bits bits, or of the whole type, signed if @type is. */
int dpe_type_range(u32 type, u32 bits, struct dpe_range *range)
{
	bool is_signed = type == DPE_TYPE_S8 || type == DPE_TYPE_S16;

	if (!dpe_type_size(type) || bits > 16)
		return -EINVAL;
	if (!bits)
		bits = 8 * dpe_type_size(type);
	range->low = is_signed ? -(1 << (bits - 1)) : 0;
	range->high = range->low + (1 << bits) - 1;
	return 0;
}

static inline s32 element(const void *values, u32 type, u32 index)
{
	switch (type) {
	case DPE_TYPE_U8:
		return ((const u8 *)values)[index];
	case DPE_TYPE_S8:
		return ((const s8 *)values)[index];
	case DPE_TYPE_U16:
		return ((const u16 *)values)[index];
	default:
		return ((const s16 *)values)[index];
	}
}

static __always_inline struct dpe_range widen(s32 *out, const void *values,
					      u32 type, u32 count)
{
	struct dpe_range seen = {};

	for (u32 i = 0; i < count; i++) {
		s32 value = element(values, type, i);

		out[i] = value;
		seen.low = min(seen.low, value);
		seen.high = max(seen.high, value);
	}
	return seen;
}

/* Return: the smallest range that holds the values and 0. */
struct dpe_range dpe_widen(s32 *out, const void *values, u32 type, u32 count)
{
	/* A constant type gives each case a loop of its own. */
	switch (type) {
	case DPE_TYPE_U8:
		return widen(out, values, DPE_TYPE_U8, count);
	case DPE_TYPE_S8:
		return widen(out, values, DPE_TYPE_S8, count);
	case DPE_TYPE_U16:
		return widen(out, values, DPE_TYPE_U16, count);
	default:
		return widen(out, values, DPE_TYPE_S16, count);
	}
}

/* Widen row @index of the weights in @data. */
struct dpe_range dpe_load_row(const struct dpe_matrix_create *args,
			      const void *data, u32 index, s32 *row)
{
	size_t size = args->cols * dpe_type_size(args->type);

	dpe_relax();
	return dpe_widen(row, (const u8 *)data + index * size, args->type,
			 args->cols);
}

static bool name_char(char c, bool first)
{
	if (c == '.' || c == '-')
		return !first;
	return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
	       (c >= '0' && c <= '9') || c == '_' || c == '+';
}

bool dpe_name_valid(const char name[DPE_NAME_SIZE])
{
	u32 i = 0;

	while (i < DPE_NAME_SIZE - 1 && name_char(name[i], !i))
		i++;
	if (!i)
		return false;
	for (; i < DPE_NAME_SIZE; i++)
		if (name[i])
			return false;
	return true;
}

void dpe_counters_sum(struct dpe_counters *sum, const struct dpe_counters *more)
{
	const u64 *from = (const u64 *)more;
	u64 *to = (u64 *)sum;

	for (size_t i = 0; i < sizeof(*sum) / sizeof(*to); i++)
		to[i] += from[i];
}
