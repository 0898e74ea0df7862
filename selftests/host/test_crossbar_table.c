// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A user's table of a cell, in the ways that people save it and spoil it. */
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "crossbar_rig.h"

#define HEADER "age,target,mean,sigma,read_sigma\n"

static const struct dpe_xbar_point points[] = {
	{ 0, 1, -0.5, 0.25, 0 },
	{ 0, 25, 24.5, 1.5, 0.125 },
	{ 3600, 1, 0.75, 0.5, 0 },
	{ 3600, 25, 19, 2, 0.125 },
};

static const char *const spellings[] = {
	HEADER
	"0,1,-0.5,0.25,0\n0,25,24.5,1.5,0.125\n3600,1,0.75,0.5,0\n3600,25,19,2,0.125",
	/* Excel, with a title, units and empty rows */
	"\xef\xbb\xbfWafer 3: mean by age,,,,,\r\n,,,,,\r\n"
	"Age (s),Target (\xc2\xb5S),Mean [uS],Sigma (\xb5S),Read sigma,\r\n"
	"0,1,-0.5,0.25,0,\r\n0,25,24.5,1.5,0.125,\r\n,,,,,\r\n"
	"\"3,600\",1,0.75,0.5,0,\r\n\"3,600\",25,19,2,1.25E-01,\r\n",
	/* The same in German, and from an old Mac */
	"sep=;\rage;target;mean;sigma;read_sigma\r0;1;\u22120,5;0,25;0\r0;25;24,5;1,5;0,125\r3.600;1;0,75;0,5;0\r3 600;25;19;2;0,125\r",
	/* pandas and R, with other columns, sorted by target */
	"\"\",\"note\",\"read.sigma\",\"sigma\",\"mean\",\"target\",\"age\"\n"
	"\"1\",\"a, \"\"b\"\"\nc\",0,0.5,0.75,1,3600\n\"2\",,0,0.25,-0.5,1,0\n"
	"\"3\",,0.125,2,19,25,3.6e+03\n\"4\",,0.125,1.5,24.5,25,0\n",
	/* numpy.savetxt */
	"# age target mean sigma read_sigma\n0 1 -.5 .25 0\n  0  25\t24.5 1.5 .125\t\n"
	"# an hour later\n3600 1 .75 .5 0\n3600 25 19. 2 .125\n",
	/* Two files joined, under a comment that names the columns */
	"# age, target, mean, sigma, read_sigma\n"
	"target\tage\tmean\tsigma\tread_sigma\n1\t0\t-0.5\t0.25\t0\n25\t0\t24.5\t1.5\t0.125\n"
	"target\tage\tmean\tsigma\tread_sigma\n1\t3600\t0.75\t0.5\t0\n25\t3600\t19\t2\t0.125\n",
};

static int parse(const void *data, size_t size,
		 const struct dpe_xbar_cell **cell,
		 struct dpe_xbar_error *error)
{
	int fd = memfd_create("table", 0), err;
	char path[32];

	assert_int_equal(write(fd, data, size), size);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	err = dpe_xbar_cell_open(path, cell, error);
	if (!err)
		assert_string_equal((*cell)->name, path);
	close(fd);
	return err;
}

static void assert_reads(const void *data, size_t size)
{
	const struct dpe_xbar_cell *cell;
	struct dpe_xbar_error error;

	if (parse(data, size, &cell, &error))
		fail_msg("%s: %s", (const char *)data, error.text);
	assert_int_equal(cell->targets, 2);
	assert_int_equal(cell->count, ARRAY_SIZE(points));
	assert_memory_equal(cell->points, points, sizeof(points));
	dpe_xbar_cell_free(cell);
}

static void every_spelling_gives_the_same_table(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(spellings); i++)
		assert_reads(spellings[i], strlen(spellings[i]));
}

static void utf16_is_read_with_or_without_its_mark(void **state)
{
	size_t length = strlen(spellings[0]);

	(void)state;
	for (int big = 0; big < 2; big++) {
		u8 data[512] = {};

		data[big] = 0xff;
		data[!big] = 0xfe;
		for (size_t i = 0; i < length; i++)
			data[2 + 2 * i + big] = spellings[0][i];
		assert_reads(data, 2 + 2 * length);
		assert_reads(data + 2, 2 * length);
	}
}

#define AGE_0 HEADER "0,0,0,0,0\n0,10,10,1,0\n0,20,20,1,0\n"

static void a_fault_gets_one_line_with_its_place(void **state)
{
	static const char *const cases[][2] = {
		{ "", "no line has the header age,target," },
		{ "0,0,0,0,0\n", "no line has the header" },
		{ "\nage,target,mean,read_sigma\n0,0,0,0\n",
		  "line 2: the column sigma is missing" },
		{ "age,mean,target,mean,sigma,read_sigma\n",
		  "line 1: the column mean comes twice" },
		{ HEADER, "line 1: no numbers follow" },
		{ HEADER "0,0,0,0,0\n", "line 2: a range takes at least two" },
		{ AGE_0 "0,10,15,1,0\n",
		  "line 5: the target 10 at age 0 is on line 3 already" },
		{ AGE_0 "0,30,30,-1,0\n", "line 5: sigma '-1' is negative" },
		{ AGE_0 "0,30,30,1,-1e-3\n",
		  "line 5: read_sigma '-1e-3' is negative" },
		{ AGE_0 "-1,0,0,0,0\n", "line 5: age '-1' is negative" },
		{ AGE_0 "9,0,0,0,0\n9,20,20,1,0\n",
		  "line 6: a gap in the grid; age 9 lacks the target 10, which age 0 has in line 3" },
		{ AGE_0 "9,0,0,0,0\n9,10,10,1,0\n",
		  "line 6: a gap in the grid; age 9 lacks the target 20" },
		{ AGE_0 "9,0,0,0,0\n9,5,5,1,0\n9,10,10,1,0\n9,20,20,1,0\n",
		  "line 3: a gap in the grid; age 0 lacks the target 5, which age 9 has in line 6" },
		{ AGE_0 "9,0,0,0,0\n9,10,10,1,0\n9,20,20,1,0\n9,30,30,1,0\n",
		  "line 4: a gap in the grid; age 0 lacks the target 30" },
		{ AGE_0 "0,30,nan,1,0\n", "line 5: mean 'nan' is no number" },
		{ AGE_0 "0,30,1e999,1,0\n",
		  "line 5: mean '1e999' is no number" },
		{ AGE_0 "0,30,,1,0\n", "line 5: mean has no value" },
		{ AGE_0 "0,30,30\n", "line 5: sigma has no value" },
		{ AGE_0 "0,30,30,1,5,0\n",
		  "line 5: 6 fields, but the header has 5" },
		{ AGE_0 "0,30,\"30,1,0\n", "line 5: a quote is never closed" },
		{ AGE_0 "0,30,\"1,250\",1,0\n",
		  "line 5: mean '1,250' may have decimals or thousands" },
		{ AGE_0 "0,30,\"1,5\",1.5,0\n",
		  "line 5: sigma '1.5' is no number with a decimal comma" },
		{ "age,target,mean,sigma,read_sigma,note\r\n0,0,0,0,0,\"a\r\nb\"\r\nx",
		  "line 4: age 'x' is no number" },
	};
	const struct dpe_xbar_cell *cell;
	struct dpe_xbar_error error;

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(parse(cases[i][0], strlen(cases[i][0]), &cell,
				       &error),
				 -EINVAL);
		if (!strstr(error.text, cases[i][1]))
			fail_msg("%s: %s", cases[i][0], error.text);
	}
	assert_int_equal(parse("PK\3\4\0", 5, &cell, &error), -EINVAL);
	assert_non_null(strstr(error.text, "not text"));
}

/* The built-in kinds skip the reader, so they must keep its rules by themselves. */
static void every_kind_is_a_full_grid(void **state)
{
	const struct dpe_xbar_cell *cell;

	(void)state;
	for (u32 kind = 0; (cell = dpe_xbar_cell_kind(kind)); kind++) {
		assert_true(cell->summary && cell->source);
		assert_int_equal(cell->count % cell->targets, 0);
		for (size_t i = 1; i < cell->count; i++) {
			const struct dpe_xbar_point *p = &cell->points[i];
			size_t at = i % cell->targets;

			assert_true(p->target == cell->points[at].target);
			assert_true(at ? p->age == p[-1].age :
					 p->age > p[-1].age);
			assert_true(!at || p->target > p[-1].target);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_spelling_gives_the_same_table),
		cmocka_unit_test(utf16_is_read_with_or_without_its_mark),
		cmocka_unit_test(a_fault_gets_one_line_with_its_place),
		cmocka_unit_test(every_kind_is_a_full_grid),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
