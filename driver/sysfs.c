// SPDX-License-Identifier: GPL-2.0-only
/* The sysfs files of a device and of its matrices: Documentation/sysfs.rst. */
#include "driver.h"

/**
 * struct dpe_attr - a read-only file of a device, of a matrix, or of both
 * @dev_attr: its name, and how to show it for a device
 * @show: how to show it for a matrix
 * @index: tells those functions which number to show
 */
struct dpe_attr {
	struct device_attribute dev_attr;
	ssize_t (*show)(struct dpe_matrix *matrix, size_t index, char *buf);
	size_t index;
};

#define DPE_ATTR(name, device_show, matrix_show, which)               \
	(&(&(struct dpe_attr){                                        \
		   .dev_attr = __ATTR(name, 0444, device_show, NULL), \
		   .show = matrix_show,                               \
		   .index = which,                                    \
	   })                                                         \
		  ->dev_attr.attr)

static size_t dpe_attr_index(struct device_attribute *attr)
{
	return container_of(attr, struct dpe_attr, dev_attr)->index;
}

static ssize_t dpe_emit_u32(const void *base, size_t offset, char *buf)
{
	return sysfs_emit(buf, "%u\n", *(const u32 *)(base + offset));
}

static ssize_t dpe_emit_u64(const void *base, size_t offset, char *buf)
{
	return sysfs_emit(buf, "%llu\n", *(const u64 *)(base + offset));
}

static ssize_t dpe_geometry_show(struct device *dev,
				 struct device_attribute *attr, char *buf)
{
	return dpe_emit_u32(&to_dpe(dev)->geo, dpe_attr_index(attr), buf);
}

static ssize_t free_tiles_show(struct device *dev,
			       struct device_attribute *attr, char *buf)
{
	struct dpe_device_info info = {};

	dpe_device_query(to_dpe(dev), &info);
	return sysfs_emit(buf, "%u\n", info.out_free_tiles);
}
static DEVICE_ATTR_RO(free_tiles);

static ssize_t simd_show(struct device *dev, struct device_attribute *attr,
			 char *buf)
{
	return sysfs_emit(buf, "%s\n", dpe_simd_name(dpe_simd_level));
}
static DEVICE_ATTR_RO(simd);

static ssize_t scrub_interval_show(struct device *dev,
				   struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(to_dpe(dev)->scrub_interval));
}

static ssize_t scrub_interval_store(struct device *dev,
				    struct device_attribute *attr,
				    const char *buf, size_t count)
{
	unsigned int seconds;
	int err;

	err = kstrtouint(buf, 10, &seconds);
	if (!err)
		err = dpe_scrub_set_interval(to_dpe(dev), seconds);
	return err ?: count;
}
static DEVICE_ATTR_RW(scrub_interval);

static ssize_t max_user_memory_show(struct device *dev,
				    struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%lu\n",
			  READ_ONCE(to_dpe(dev)->max_user_memory));
}

static ssize_t max_user_memory_store(struct device *dev,
				     struct device_attribute *attr,
				     const char *buf, size_t count)
{
	unsigned long bytes;
	int err;

	err = kstrtoul(buf, 10, &bytes);
	if (err)
		return err;
	/* A sum of charges saturates, and must then be over any limit. */
	if (bytes > LONG_MAX)
		return -ERANGE;

	WRITE_ONCE(to_dpe(dev)->max_user_memory, bytes);
	return count;
}
static DEVICE_ATTR_RW(max_user_memory);

static ssize_t max_user_tiles_show(struct device *dev,
				   struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(to_dpe(dev)->max_user_tiles));
}

static ssize_t max_user_tiles_store(struct device *dev,
				    struct device_attribute *attr,
				    const char *buf, size_t count)
{
	u32 tiles;
	int err;

	err = kstrtou32(buf, 10, &tiles);
	if (err)
		return err;
	WRITE_ONCE(to_dpe(dev)->max_user_tiles, tiles);
	return count;
}
static DEVICE_ATTR_RW(max_user_tiles);

static ssize_t user_tiles_show(struct device *dev,
			       struct device_attribute *attr, char *buf)
{
	return dpe_quota_show_tiles(to_dpe(dev), buf);
}
static DEVICE_ATTR_RO(user_tiles);

static ssize_t alerts_show(struct device *dev, struct device_attribute *attr,
			   char *buf)
{
	return sysfs_emit(buf, "%llu\n", dpe_alerts_count(to_dpe(dev)));
}
static DEVICE_ATTR_RO(alerts);

#define DPE_GEOMETRY(name)                      \
	DPE_ATTR(name, dpe_geometry_show, NULL, \
		 offsetof(struct dpe_geometry, name))

static struct attribute *dpe_device_attrs[] = {
	DPE_GEOMETRY(rows),
	DPE_GEOMETRY(cols),
	DPE_GEOMETRY(tiles),
	DPE_GEOMETRY(levels),
	DPE_GEOMETRY(dac_bits),
	DPE_GEOMETRY(adc_bits),
	DPE_GEOMETRY(nonideal),
	DPE_GEOMETRY(adc_ranging),
	&dev_attr_free_tiles.attr,
	&dev_attr_simd.attr,
	&dev_attr_scrub_interval.attr,
	&dev_attr_max_user_memory.attr,
	&dev_attr_max_user_tiles.attr,
	&dev_attr_user_tiles.attr,
	&dev_attr_alerts.attr,
	NULL,
};

static const struct attribute_group dpe_device_group = {
	.attrs = dpe_device_attrs,
};

static ssize_t dpe_counter_show(struct device *dev,
				struct device_attribute *attr, char *buf)
{
	struct dpe_device_info info = {};

	dpe_device_query(to_dpe(dev), &info);
	return dpe_emit_u64(&info.out_counters, dpe_attr_index(attr), buf);
}

static ssize_t dpe_matrix_counter_show(struct dpe_matrix *matrix, size_t index,
				       char *buf)
{
	struct dpe_matrix_info info = {};

	dpe_matrix_query(matrix, &info);
	return dpe_emit_u64(&info.out_counters, index, buf);
}

#define DPE_COUNTER(name)                                         \
	DPE_ATTR(name, dpe_counter_show, dpe_matrix_counter_show, \
		 offsetof(struct dpe_counters, name))

static struct attribute *dpe_counter_attrs[] = {
	DPE_COUNTER(vectors),
	DPE_COUNTER(clean),
	DPE_COUNTER(corrected),
	DPE_COUNTER(recovered),
	DPE_COUNTER(failed),
	DPE_COUNTER(reads),
	DPE_COUNTER(corrected_reads),
	DPE_COUNTER(rejected_reads),
	DPE_COUNTER(corrected_errors),
	DPE_COUNTER(verify_failures),
	DPE_COUNTER(rereads),
	DPE_COUNTER(splits),
	DPE_COUNTER(reprograms),
	DPE_COUNTER(moves),
	DPE_COUNTER(scrubs),
	DPE_COUNTER(service_reads),
	DPE_COUNTER(assisted),
	DPE_COUNTER(compensations),
	DPE_COUNTER(conversions),
	DPE_COUNTER(driven_rows),
	DPE_COUNTER(cell_reads),
	DPE_COUNTER(cell_writes),
	DPE_COUNTER(checksums),
	DPE_COUNTER(clipped),
	NULL,
};

static const struct attribute_group dpe_counter_group = {
	.name = "counters",
	.attrs = dpe_counter_attrs,
};

static ssize_t dpe_stat_show(struct device *dev, struct device_attribute *attr,
			     char *buf)
{
	atomic_long_t *stat = &to_dpe(dev)->queue.stats[dpe_attr_index(attr)];

	return sysfs_emit(buf, "%lu\n", atomic_long_read(stat));
}

static ssize_t commands_show(struct device *dev, struct device_attribute *attr,
			     char *buf)
{
	return sysfs_emit(buf, "%llu\n", dpe_commands_query(to_dpe(dev)));
}
static DEVICE_ATTR_RO(commands);

static struct attribute *dpe_queue_attrs[] = {
	&dev_attr_commands.attr,
	DPE_ATTR(interrupts, dpe_stat_show, NULL, DPE_STAT_INTERRUPTS),
	DPE_ATTR(timeouts, dpe_stat_show, NULL, DPE_STAT_TIMEOUTS),
	DPE_ATTR(bad_completions, dpe_stat_show, NULL,
		 DPE_STAT_BAD_COMPLETIONS),
	DPE_ATTR(resets, dpe_stat_show, NULL, DPE_STAT_RESETS),
	NULL,
};

static const struct attribute_group dpe_queue_group = {
	.name = "queue",
	.attrs = dpe_queue_attrs,
};

const struct attribute_group *dpe_device_groups[] = {
	&dpe_device_group,
	&dpe_counter_group,
	&dpe_queue_group,
	NULL,
};

/* As in DPE_MATRIX_LIST, a private name is not for others to see. */
static ssize_t dpe_matrix_name_show(struct dpe_matrix *matrix, size_t index,
				    char *buf)
{
	struct dpe_matrix_entry entry;

	if (!dpe_name_describe(matrix, &entry))
		return -EACCES;
	return sysfs_emit(buf, "%s\n", entry.name);
}

static ssize_t dpe_matrix_info_show(struct dpe_matrix *matrix, size_t index,
				    char *buf)
{
	struct dpe_matrix_info info = {};

	dpe_matrix_query(matrix, &info);
	return dpe_emit_u32(&info, index, buf);
}

/* In levels. Eight decimals hold any number of 256ths. */
static ssize_t dpe_matrix_step_show(struct dpe_matrix *matrix, size_t index,
				    char *buf)
{
	struct dpe_matrix_info info = {};

	dpe_matrix_query(matrix, &info);
	return sysfs_emit(buf, "%u.%08u\n",
			  info.out_adc_step / DPE_ADC_STEP_ONE,
			  info.out_adc_step % DPE_ADC_STEP_ONE *
				  (100000000 / DPE_ADC_STEP_ONE));
}

#define DPE_MATRIX_U32(name, member)               \
	DPE_ATTR(name, NULL, dpe_matrix_info_show, \
		 offsetof(struct dpe_matrix_info, member))

static struct attribute *dpe_matrix_attrs[] = {
	DPE_ATTR(name, NULL, dpe_matrix_name_show, 0),
	DPE_MATRIX_U32(owner, out_entry.owner),
	DPE_MATRIX_U32(rows, out_rows),
	DPE_MATRIX_U32(cols, out_cols),
	DPE_MATRIX_U32(tiles, out_blocks),
	DPE_MATRIX_U32(spare_tiles, out_spare_tiles),
	DPE_MATRIX_U32(digits, out_digits),
	DPE_MATRIX_U32(cell_levels, out_cell_levels),
	DPE_MATRIX_U32(level_step, out_level_step),
	DPE_MATRIX_U32(worn_blocks, out_worn_blocks),
	DPE_MATRIX_U32(calibrated_blocks, out_calibrated_blocks),
	DPE_MATRIX_U32(adc_bits, out_adc_bits),
	DPE_ATTR(adc_step, NULL, dpe_matrix_step_show, 0),
	NULL,
};

static const struct attribute_group dpe_matrix_group = {
	.attrs = dpe_matrix_attrs,
};

static const struct attribute_group *dpe_matrix_groups[] = {
	&dpe_matrix_group,
	&dpe_counter_group,
	NULL,
};

static ssize_t dpe_matrix_show(struct kobject *kobj, struct attribute *attr,
			       char *buf)
{
	struct dpe_attr *file = container_of(attr, struct dpe_attr,
					     dev_attr.attr);

	return file->show(container_of(kobj, struct dpe_matrix, kobj),
			  file->index, buf);
}

static const struct sysfs_ops dpe_matrix_sysfs_ops = {
	.show = dpe_matrix_show,
};

static void dpe_matrix_release(struct kobject *kobj)
{
	struct dpe_matrix *matrix = container_of(kobj, struct dpe_matrix, kobj);

	put_device(&matrix->dpe->dev);
	kfree(matrix);
}

const struct kobj_type dpe_matrix_ktype = {
	.release = dpe_matrix_release,
	.sysfs_ops = &dpe_matrix_sysfs_ops,
	.default_groups = dpe_matrix_groups,
};
