// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The shapes and elements of tensors. */
#include <math.h>

#include "runtime.h"

int tensor_of_type(struct tensor *tensor, const OrtTensorTypeAndShapeInfo *info)
{
	int err;

	*tensor = (struct tensor){ .count = 1 };
	err = from_runtime(ort->GetTensorElementType(info, &tensor->type)) ?:
		      from_runtime(
			      ort->GetDimensionsCount(info, &tensor->rank));
	if (!err && tensor->rank > MAX_RANK)
		err = fail(-E2BIG, "a tensor has %zu axes, and the limit is %d",
			   tensor->rank, MAX_RANK);
	err = err   ?:
		      from_runtime(ort->GetDimensions(info, tensor->dims,
						      tensor->rank));
	if (err)
		*tensor = (struct tensor){};
	for (size_t i = 0; i < tensor->rank; i++)
		tensor->count *= tensor->dims[i] > 0 ? tensor->dims[i] : 0;
	return err;
}

int tensor_of_value(struct tensor *tensor, const OrtValue *value)
{
	OrtTensorTypeAndShapeInfo *info;
	int err = from_runtime(ort->GetTensorTypeAndShape(value, &info));

	if (err)
		return err;
	err = tensor_of_type(tensor, info);
	ort->ReleaseTensorTypeAndShapeInfo(info);
	return err ?: from_runtime(ort->GetTensorData(value, &tensor->data));
}

size_t element_size(ONNXTensorElementDataType type)
{
	switch (type) {
	case TYPE(UINT8):
	case TYPE(INT8):
		return 1;
	case TYPE(FLOAT16):
		return 2;
	case TYPE(INT32):
	case TYPE(FLOAT):
		return 4;
	case TYPE(DOUBLE):
		return 8;
	default:
		return 0;
	}
}

static double from_half(uint16_t bits)
{
	int exponent = bits >> 10 & 31, fraction = bits & 1023;
	double size = exponent ? ldexp(1024 + fraction, exponent - 25) :
				 ldexp(fraction, -24);

	if (exponent == 31)
		size = fraction ? NAN : INFINITY;
	return bits >> 15 ? -size : size;
}

double element(const struct tensor *tensor, size_t index, double absent)
{
	const void *data = tensor->data;

	if (!data || !tensor->count)
		return absent;
	if (index >= tensor->count)
		index %= tensor->count;
	switch (tensor->type) {
	case TYPE(UINT8):
		return ((const uint8_t *)data)[index];
	case TYPE(INT8):
		return ((const int8_t *)data)[index];
	case TYPE(FLOAT16):
		return from_half(((const uint16_t *)data)[index]);
	case TYPE(INT32):
		return ((const int32_t *)data)[index];
	case TYPE(FLOAT):
		return ((const float *)data)[index];
	default:
		return ((const double *)data)[index];
	}
}
