// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The library's entry points. The provider takes its tensors from the CPU's memory. */
#include <dlfcn.h>

#include "libdpe-onnx.h"
#include "session.h"

const OrtApi *ort;
const OrtEpApi *ort_ep;
long ort_version;

static const char *get_name(const OrtEpFactory *factory)
{
	(void)factory;
	return DPE_ONNX_PROVIDER;
}

static uint32_t get_vendor_id(const OrtEpFactory *factory)
{
	(void)factory;
	return 0;
}

static const char *get_version(const OrtEpFactory *factory)
{
	(void)factory;
	return DPE_VERSION;
}

static OrtStatus *get_supported_devices(OrtEpFactory *factory,
					const OrtHardwareDevice *const *devices,
					size_t count, OrtEpDevice **ours,
					size_t room, size_t *found)
{
	*found = 0;
	for (size_t i = 0; room && i < count; i++) {
		if (ort->HardwareDevice_Type(devices[i]) ==
		    OrtHardwareDeviceType_CPU) {
			OrtStatus *status = ort_ep->CreateEpDevice(
				factory, devices[i], NULL, NULL, ours);

			*found = !status;
			return status;
		}
	}
	return NULL;
}

static OrtStatus *create_ep(OrtEpFactory *factory,
			    const OrtHardwareDevice *const *devices,
			    const OrtKeyValuePairs *const *metadata,
			    size_t count, const OrtSessionOptions *options,
			    const OrtLogger *logger, OrtEp **ep)
{
	(void)factory;
	(void)devices;
	(void)metadata;
	(void)count;
	*ep = (OrtEp *)session_create(options, logger);
	return to_runtime(*ep ? 0 : no_memory());
}

static void release_ep(OrtEpFactory *factory, OrtEp *ep)
{
	(void)factory;
	session_free((struct session *)ep);
}

static OrtStatus *create_no_transfer(OrtEpFactory *factory,
				     OrtDataTransferImpl **transfer)
{
	(void)factory;
	*transfer = NULL;
	return NULL;
}

static bool is_stream_aware(const OrtEpFactory *factory)
{
	(void)factory;
	return false;
}

static OrtEpFactory the_factory = {
	.ort_version_supported = API_VERSION,
	.GetName = get_name,
	.GetVendor = get_name,
	.GetVendorId = get_vendor_id,
	.GetVersion = get_version,
	.GetSupportedDevices = get_supported_devices,
	.CreateEp = create_ep,
	.ReleaseEp = release_ep,
	.CreateDataTransfer = create_no_transfer,
	.IsStreamAware = is_stream_aware,
};

OrtStatus *CreateEpFactories(const char *name, const OrtApiBase *base,
			     const OrtLogger *logger, OrtEpFactory **factories,
			     size_t room, size_t *count);
OrtStatus *ReleaseEpFactory(OrtEpFactory *factory);

OrtStatus *CreateEpFactories(const char *name, const OrtApiBase *base,
			     const OrtLogger *logger, OrtEpFactory **factories,
			     size_t room, size_t *count)
{
	const OrtApi *api = base->GetApi(API_VERSION);

	(void)name;
	(void)logger;
	if (!api)
		return base->GetApi(1)->CreateStatus(
			ORT_FAIL, "dpe needs ONNX Runtime 1.23 or later");
	ort = api;
	ort_ep = ort->GetEpApi();
	ort_version = strtol(base->GetVersionString() + strlen("1."), NULL, 10);
	*count = !!room;
	if (room)
		*factories = &the_factory;
	return NULL;
}

OrtStatus *ReleaseEpFactory(OrtEpFactory *factory)
{
	(void)factory;
	return NULL;
}

static char *library_path;

/* The runtime would look for a relative path beside itself. */
static void find_library(void)
{
	Dl_info info;

	if (dladdr(&library_path, &info))
		library_path = realpath(info.dli_fname, NULL);
}

const char *dpe_onnx_library(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, find_library);
	return library_path ?: "libdpe_onnx.so";
}
