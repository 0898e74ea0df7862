// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * GF(p^h) is the polynomials over GF(p) in which x^h equals a polynomial c(x) of
 * lower degree. Read c's coefficients as a number in base p, constant term
 * least significant: we take the smallest c that makes x primitive. For h = 1
 * that is the smallest primitive root. Encoded matrices depend on this choice.
 */
#include "field.h"

struct ring {
	struct modulus p;
	u32 degree;
	u32 c[GF_MAX_DEGREE];
};

static void times_x(const struct ring *ring, u32 *a)
{
	u32 top = a[ring->degree - 1];

	for (u32 i = ring->degree; i--;)
		a[i] = mod_mac(&ring->p, top, ring->c[i], i ? a[i - 1] : 0);
}

static void square(const struct ring *ring, u32 *a)
{
	u32 sum[GF_MAX_DEGREE] = {};

	for (u32 i = ring->degree; i--;) {
		times_x(ring, sum);
		for (u32 j = 0; j < ring->degree; j++)
			sum[j] = mod_mac(&ring->p, a[i], a[j], sum[j]);
	}
	memcpy(a, sum, sizeof(sum));
}

static u32 as_number(const struct ring *ring, const u32 *a)
{
	u32 number = 0;

	for (u32 i = ring->degree; i--;)
		number = number * ring->p.value + a[i];
	return number;
}

static bool x_power_is_one(const struct ring *ring, u32 exponent)
{
	u32 a[GF_MAX_DEGREE] = { 1 };

	for (int bit = fls(exponent); bit--;) {
		square(ring, a);
		if (exponent >> bit & 1)
			times_x(ring, a);
	}
	return as_number(ring, a) == 1;
}

static bool x_has_order(const struct ring *ring, u32 order)
{
	u32 factor;

	if (!x_power_is_one(ring, order))
		return false;
	for (u32 rest = order; rest > 1; rest /= factor) {
		factor = dpe_least_factor(rest);
		if (x_power_is_one(ring, order / factor))
			return false;
	}
	return true;
}

/* Every finite field has a primitive element, so the search ends. */
static void find_primitive(struct ring *ring, u32 order)
{
	do {
		for (u32 i = 0; ++ring->c[i] == ring->p.value; i++)
			ring->c[i] = 0;
	} while (!x_has_order(ring, order));
}

/* @element is room for the element that each polynomial's number stands for. */
static void fill_extension(struct gf *f, const struct ring *ring, u32 *element)
{
	u32 p = f->p.value, order = f->size - 1;
	u32 power[GF_MAX_DEGREE] = { 1 };

	for (u32 e = 0; e < order; e++) {
		u32 number = as_number(ring, power);

		element[number] = e + 1;
		f->zech[e] = power[0] == p - 1 ? number - power[0] : number + 1;
		times_x(ring, power);
	}
	for (u32 e = 0; e < order; e++)
		f->zech[e] = element[f->zech[e]];
	for (u32 n = 1; n < p; n++) {
		f->from_prime[n] = element[n];
		/* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): p <= size */
		f->to_prime[(element[n] - 1) / (order / (p - 1))] = n;
	}
}

static int init_extension(struct gf *f, struct table_pool *pool,
			  const struct ring *ring)
{
	u32 *element;

	f->zech = dpe_pool_alloc(pool, f->size, sizeof(u32));
	f->from_prime = dpe_pool_alloc(pool, f->p.value, sizeof(u32));
	f->to_prime = dpe_pool_alloc(pool, f->p.value, sizeof(u32));
	if (!f->zech || !f->from_prime || !f->to_prime)
		return -ENOMEM;
	element = dpe_calloc(f->size, sizeof(*element));
	if (!element)
		return -ENOMEM;
	fill_extension(f, ring, element);
	dpe_free(element);
	f->primitive = 2;
	f->half = f->from_prime[f->half];
	return 0;
}

int dpe_gf_init(struct gf *f, struct table_pool *pool, u32 p, u32 degree)
{
	struct ring ring = { .p = modulus_of(p), .degree = degree };

	*f = (struct gf){ .p = ring.p, .size = 1, .half = p / 2 + 1 };
	for (u32 i = 0; i < degree; i++)
		f->size *= p;
	find_primitive(&ring, f->size - 1);
	if (degree > 1)
		return init_extension(f, pool, &ring);
	f->primitive = ring.c[0];
	return 0;
}

int dpe_gf_tabulate(struct gf *f, struct table_pool *pool)
{
	u32 *inverse = dpe_pool_alloc(pool, f->size, sizeof(u32));
	u32 *root = dpe_pool_alloc(pool, f->size, sizeof(u32));
	u32 step = gf_inv(f, f->primitive);
	u32 up = 1, down = 1;

	if (!inverse || !root)
		return -ENOMEM;
	for (u32 x = 1; x < f->size; x++)
		root[x] = GF_NONE;
	do {
		inverse[up] = down;
		root[gf_mul(f, up, up)] = up;
		up = gf_mul(f, up, f->primitive);
		down = gf_mul(f, down, step);
	} while (up != 1);
	f->inverse = inverse;
	f->root = root;
	return 0;
}

u32 dpe_gf_pow(const struct gf *f, u32 x, u32 exponent)
{
	u32 power = 1;

	for (; exponent; exponent >>= 1) {
		if (exponent & 1)
			power = gf_mul(f, power, x);
		x = gf_mul(f, x, x);
	}
	return power;
}
