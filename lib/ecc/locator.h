/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * From syndromes to the places of errors: the locators of a code, and the
 * polynomial whose roots are the locators in error. Polynomials here are monic,
 * with the leading coefficient first.
 */
#ifndef DPE_ECC_LOCATOR_H
#define DPE_ECC_LOCATOR_H

#include "field.h"

/* The longest sequence, and so the highest degree. */
#define POLY_MAX_DEGREE 64

/**
 * struct locators - a numbered list of values
 * @count: its length
 * @value: of each number
 * @number: of each value, plus one, or 0; NULL where it would be too sparse
 */
struct locators {
	u32 count;
	u32 *value;
	u32 *number;
};

/* Make room for @count values below @range. */
int dpe_locators_init(struct locators *loc, struct table_pool *pool, u32 count,
		      u32 range);

static inline void locator_set(struct locators *loc, u32 number, u32 value)
{
	loc->value[number] = value;
	if (loc->number)
		loc->number[value] = number + 1;
}

/* Return: a number that has @value, or -1. */
static inline int locator_find(const struct locators *loc, u32 value)
{
	if (loc->number)
		return (int)loc->number[value] - 1;
	for (u32 number = 0; number < loc->count; number++)
		if (loc->value[number] == value)
			return (int)number;
	return -1;
}

/* Find the roots of (x - @mean)^2 = @square, as dpe_poly_roots() does. */
static inline bool quadratic_roots(const struct gf *f,
				   const struct locators *loc, u32 mean,
				   u32 square, u32 *numbers)
{
	u32 root = f->root[square];

	if (root == GF_NONE)
		return false;
	numbers[0] = loc->number[gf_add(f, mean, root)] - 1;
	numbers[1] = loc->number[gf_sub(f, mean, root)] - 1;
	return numbers[0] < loc->count && numbers[1] < loc->count;
}

/* Multiply @poly by x - @root. */
void dpe_poly_add_root(const struct gf *f, u32 *poly, u32 degree, u32 root);

/**
 * dpe_poly_recurrence() - find the shortest recurrence that a sequence obeys
 * @f: the field
 * @seq: the sequence
 * @length: its terms
 * @poly: gets the recurrence's characteristic polynomial; room for @length + 1
 * @temp: room for twice as much
 *
 * Return: the degree of @poly.
 */
u32 dpe_poly_recurrence(const struct gf *f, const u32 *seq, u32 length,
			u32 *poly, u32 *temp);

/**
 * dpe_poly_roots() - split a polynomial over a code's locators
 * @f: the field, tabulated if and only if @loc has numbers
 * @loc: the locators
 * @poly: the polynomial, which is destroyed
 * @degree: its degree
 * @numbers: gets the number of each root, as often as that root is repeated
 *
 * Return: whether all @degree roots are locators.
 */
bool dpe_poly_roots(const struct gf *f, const struct locators *loc, u32 *poly,
		    u32 degree, u32 *numbers);

#endif /* DPE_ECC_LOCATOR_H */
