// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* load and unload, through libkmod. */
#include <errno.h>
#include <glob.h>
#include <libkmod.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "dpectl/device/device.h"
#include "dpectl/report/report.h"

#define MODULE "dpe"

static int report_module(bool loaded, bool changed)
{
	struct json_object *report;

	if (!changed)
		note("the " MODULE " module is %s",
		     loaded ? "already loaded" : "not loaded");
	if (!globals.json)
		return EXIT_DONE;
	report = report_new();
	report_bool(report, "loaded", loaded);
	report_bool(report, "changed", changed);
	report_print(report);
	return EXIT_DONE;
}

static int explain_load(int err)
{
	struct utsname system;

	uname(&system);
	switch (-err) {
	case ENOENT:
		return fail(
			"no " MODULE
			" module is installed for Linux %s: install dpe-dkms and this kernel's headers, or give the path of dpe.ko",
			system.release);
	case EKEYREJECTED:
	case ENOKEY:
		return fail(
			"the kernel refuses the module's signature, as it does under Secure Boot: enrol DKMS's key with 'mokutil --import /var/lib/dkms/mok.pub' and reboot");
	case EPERM:
		if (geteuid())
			return fail("loading a module needs root: use sudo");
		return fail(
			"the kernel does not allow the module: under Secure Boot it must be signed with an enrolled key, and a container cannot load modules");
	case ENOEXEC:
		return fail(
			"that is not a module for Linux %s: build it against this kernel's headers",
			system.release);
	case ENOSYS:
		return fail(
			"this kernel cannot load modules: use dpe-vm, or -d sim:");
	default:
		return fail("cannot load the module: %s; dmesg may say more",
			    strerror(-err));
	}
}

/* libkmod also has states for a module that is half way in or out. */
static bool is_loaded(const struct kmod_module *module)
{
	int state = kmod_module_get_initstate(module);

	return state == KMOD_MODULE_LIVE || state == KMOD_MODULE_BUILTIN;
}

/* libkmod takes an install rule's success, and EEXIST, for a module loaded. */
static int explain_absence(const struct kmod_module *module)
{
	const char *rule = kmod_module_get_install_commands(module);

	if (rule)
		return fail(
			"the module is not loaded: modprobe.d has the rule 'install " MODULE
			" %s', which ran in its place; remove that rule",
			rule);
	return fail(
		"the module is not loaded, though the kernel gave no reason; dmesg may say more");
}

static int insert(struct kmod_module *module)
{
	glob_t nodes;
	int err;

	if (is_loaded(module))
		return report_module(true, false);
	if (kmod_module_get_initstate(module) >= 0)
		return fail(
			"the module is still being loaded or unloaded: try again, and see dmesg if that lasts");
	if (!kmod_module_get_path(module))
		return explain_load(-ENOENT);

	err = kmod_module_probe_insert_module(module, 0, NULL, NULL, NULL,
					      NULL);
	if (err == -ENOENT)
		return fail(
			"the module needs a symbol that this kernel lacks; dmesg names it");
	if (err)
		return explain_load(err);
	if (!is_loaded(module))
		return explain_absence(module);

	if (!find_devices(&nodes))
		note("the module is loaded, but found no device; dpe-vm boots a machine that has one");
	globfree(&nodes);
	return report_module(true, true);
}

static int take_out(struct kmod_module *module)
{
	int err;

	if (kmod_module_get_initstate(module) < 0)
		return report_module(false, false);

	err = kmod_module_remove_module(module, 0);
	if (err == -EAGAIN || err == -EBUSY)
		return fail(
			"the module is in use: end the programs that have /dev/dpe* open");
	if (err == -EPERM && geteuid())
		return fail("unloading a module needs root: use sudo");
	if (err)
		return fail("cannot unload the module: %s", strerror(-err));
	return report_module(false, true);
}

static int with_module(const char *path, int (*act)(struct kmod_module *))
{
	struct kmod_ctx *context = must_have(kmod_new(NULL, NULL));
	struct kmod_module *module;
	int err, status;

	/* Our one line says it better than libkmod's log. */
	kmod_set_log_priority(context, 0);
	err = path ? kmod_module_new_from_path(context, path, &module) :
		     kmod_module_new_from_name(context, MODULE, &module);
	if (err) {
		status = fail("%s: %s", path ?: MODULE, strerror(-err));
	} else {
		if (strcmp(kmod_module_get_name(module), MODULE) != 0)
			status = fail("%s is not " MODULE ".ko", path);
		else
			status = act(module);
		kmod_module_unref(module);
	}
	kmod_unref(context);
	return status;
}

static int load(char **args)
{
	return with_module(args[0], insert);
}

static int unload(char **args)
{
	(void)args;
	return with_module(NULL, take_out);
}

const struct command cmd_load = {
	.name = "load",
	.usage = "[FILE]",
	.summary = "load the kernel module",
	.description =
		"Load the dpe module that is installed for the running kernel, or the dpe.ko in FILE. It needs root. A module that is already loaded is left as it is.\n"
		"Under Secure Boot the module must be signed. DKMS signs it with a key of its own, which has to be enrolled once with mokutil.\n",
	.examples = "sudo dpectl load\n"
		    "# A module that you built yourself\n"
		    "sudo dpectl load ./dpe.ko\n",
	.max_args = 1,
	.run = load,
};

const struct command cmd_unload = {
	.name = "unload",
	.usage = "",
	.summary = "unload the kernel module",
	.description =
		"Unload the dpe module. Named matrices go with it. It needs root, and fails while a program has a device open.\n",
	.examples = "sudo dpectl unload\n",
	.run = unload,
};
