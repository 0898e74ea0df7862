/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The device as QEMU and the PCI bus see it: options, capabilities, resets.
 */
#include "qemu/osdep.h"
#include "hw/hotplug.h"
#include "hw/pci/msi.h"
#include "hw/pci/msix.h"
#include "hw/pci/pci_bridge.h"
#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "qemu/error-report.h"
#include "qemu/module.h"

#include "dpe.h"
#include "text/notice.h"

#define DPE_PM_OFFSET 0x40
#define DPE_MSI_OFFSET 0x50
#define DPE_EXPRESS_OFFSET 0x80
#define DPE_AER_OFFSET 0x100
#define DPE_MSIX_BAR 2
#define DPE_MAX_TEST_SKIP 0xffffff
#define DPE_NO_REGISTER UINT32_MAX

static const char *const dpe_test_names[] = { DPE_HW_TEST_NAMES, NULL };

void dpe_interrupt(DpeState *s)
{
    PCIDevice *pci = PCI_DEVICE(s);

    if (msix_enabled(pci)) {
        msix_notify(pci, 0);
    } else if (msi_enabled(pci)) {
        msi_notify(pci, 0);
    }
}

static bool dpe_in_d3(PCIDevice *pci)
{
    return (pci_get_word(pci->config + DPE_PM_OFFSET + PCI_PM_CTRL) &
            PCI_PM_CTRL_STATE_MASK) == PCI_PM_CTRL_STATE_MASK;
}

static void dpe_reset(DeviceState *dev)
{
    PCIDevice *pci = PCI_DEVICE(dev);

    pci_set_word(pci->config + DPE_PM_OFFSET + PCI_PM_CTRL, 0);
    pcie_cap_deverr_reset(pci);
    dpe_rings_reset(DPE(dev));
}

static void dpe_config_write(PCIDevice *pci, uint32_t addr, uint32_t value,
                             int size)
{
    bool was_in_d3 = dpe_in_d3(pci);

    pci_default_write_config(pci, addr, value, size);
    pcie_aer_write_config(pci, addr, value, size);
    pcie_cap_flr_write_config(pci, addr, value, size);

    /* The array is volatile, which is why No_Soft_Reset reads as 0. */
    if (!was_in_d3 && dpe_in_d3(pci)) {
        dpe_rings_reset(DPE(pci));
    } else if (was_in_d3 && !dpe_in_d3(pci)) {
        pci_device_reset(pci);
    }
}

/* The offsets are fixed, so only a lack of MSI in the machine can fail this. */
static bool dpe_add_capabilities(DpeState *s, Error **errp)
{
    PCIDevice *pci = PCI_DEVICE(s);

    if (msi_init(pci, DPE_MSI_OFFSET, 1, true, false, errp)) {
        return false;
    }
    pci_add_capability(pci, PCI_CAP_ID_PM, DPE_PM_OFFSET, PCI_PM_SIZEOF,
                       &error_abort);
    pci_set_word(pci->config + DPE_PM_OFFSET + PCI_PM_PMC, PCI_PM_CAP_VER_1_2);
    pci_set_word(pci->wmask + DPE_PM_OFFSET + PCI_PM_CTRL,
                 PCI_PM_CTRL_STATE_MASK);

    pcie_endpoint_cap_init(pci, DPE_EXPRESS_OFFSET);
    pcie_cap_flr_init(pci);
    pcie_cap_deverr_init(pci);
    pcie_aer_init(pci, PCI_ERR_VER, DPE_AER_OFFSET, PCI_ERR_SIZEOF,
                  &error_abort);

    if (s->msix) {
        msix_init_exclusive_bar(pci, 1, DPE_MSIX_BAR, &error_abort);
        msix_vector_use(pci, 0);
    }
    return true;
}

static bool dpe_check_options(DpeState *s, Error **errp)
{
    struct dpe_xbar_error error;

    if (dpe_xbar_config_finish(&s->config, &error)) {
        error_setg(errp, "%s", error.text);
        return false;
    }
    if (s->first_test_skip > DPE_MAX_TEST_SKIP) {
        error_setg(errp, "test-skip is %u; the limit is %u",
                   s->first_test_skip, DPE_MAX_TEST_SKIP);
        return false;
    }
    if (s->fake_reg != DPE_NO_REGISTER &&
        (s->fake_reg >= DPE_REG_SIZE || s->fake_reg % 4)) {
        error_setg(errp, "fake-reg is %u; it must be a multiple of 4 below %u",
                   s->fake_reg, DPE_REG_SIZE);
        return false;
    }
    return true;
}

static void dpe_realize(PCIDevice *pci, Error **errp)
{
    DpeState *s = DPE(pci);

    if (!pci_bus_is_express(pci_get_bus(pci))) {
        error_setg(errp, "the device needs a PCI Express bus");
        return;
    }
    if (!dpe_check_options(s, errp) || !dpe_commands_init(s, errp)) {
        return;
    }
    if (!dpe_add_capabilities(s, errp)) {
        dpe_commands_free(s);
        return;
    }
    memory_region_init_io(&s->bar0, OBJECT(s), &dpe_register_ops, s,
                          "dpe-registers", DPE_REG_SIZE);
    pci_register_bar(pci, 0, PCI_BASE_ADDRESS_MEM_TYPE_64, &s->bar0);
    dpe_worker_start(s);
}

static void dpe_exit(PCIDevice *pci)
{
    dpe_worker_stop(DPE(pci));
    msix_uninit_exclusive_bar(pci);
    pcie_aer_exit(pci);
    pcie_cap_exit(pci);
    msi_uninit(pci);
}

static bool dpe_check_unrealized(Object *obj, const char *name, Error **errp)
{
    if (DEVICE(obj)->realized) {
        error_setg(errp, "%s cannot be set on a running device", name);
        return false;
    }
    return true;
}

/* The model parses its own options, so they mean the same here and in sim:. */
static void dpe_set_option(Object *obj, Visitor *v, const char *name,
                           void *opaque, Error **errp)
{
    g_autofree char *value = NULL;
    struct dpe_xbar_error error;

    if (dpe_check_unrealized(obj, name, errp) &&
        dpe_visit_text(v, name, &value, errp) &&
        dpe_xbar_config_set(&DPE(obj)->config, name, value, &error)) {
        error_setg(errp, "%s", error.text);
    }
}

static void dpe_set_test(Object *obj, const char *value, Error **errp)
{
    g_autofree char *names = g_strjoinv(", ", (char **)dpe_test_names);

    if (!dpe_check_unrealized(obj, "test", errp)) {
        return;
    }
    for (int i = 0; dpe_test_names[i]; i++) {
        if (!strcmp(value, dpe_test_names[i])) {
            DPE(obj)->first_test = i;
            return;
        }
    }
    error_setg(errp, "test is '%s'; it must be one of %s", value, names);
}

/* Pull the card out, where device_del would ask the guest first. */
static void dpe_set_present(Object *obj, bool present, Error **errp)
{
    DeviceState *dev = DEVICE(obj);
    PCIDevice *port;
    uint8_t *cap;

    if (present) {
        return;
    }
    port = dev->realized ? pci_bridge_get_device(pci_get_bus(PCI_DEVICE(obj)))
                         : NULL;
    if (!port || !object_dynamic_cast(OBJECT(port), "pcie-slot")) {
        error_setg(errp, "only a running device in a slot can be pulled out");
        return;
    }
    hotplug_handler_unplug(HOTPLUG_HANDLER(port), dev, &error_abort);
    object_unparent(obj);

    cap = port->config + port->exp.exp_cap;
    pci_word_test_and_clear_mask(cap + PCI_EXP_LNKSTA, PCI_EXP_LNKSTA_DLLLA);
    pci_word_test_and_clear_mask(cap + PCI_EXP_SLTSTA, PCI_EXP_SLTSTA_PDS);
    pci_word_test_and_set_mask(cap + PCI_EXP_SLTSTA, PCI_EXP_SLTSTA_PDC);
    /*
     * On a slot with a button Linux masks the presence interrupt, and QEMU's
     * ports have none for the link. The button's makes it look at the slot.
     */
    pcie_cap_slot_push_attention_button(port);
}

static void dpe_instance_init(Object *obj)
{
    DpeState *s = DPE(obj);

    dpe_xbar_config_defaults(&s->config);
    qemu_cond_init(&s->wake);
}

static void dpe_instance_finalize(Object *obj)
{
    dpe_xbar_config_release(&DPE(obj)->config);
    qemu_cond_destroy(&DPE(obj)->wake);
}

DPE_PROPERTIES(dpe_properties,
    DEFINE_PROP_BOOL("msix", DpeState, msix, true),
    DEFINE_PROP_UINT32("test-skip", DpeState, first_test_skip, 0),
    DEFINE_PROP_UINT32("fake-reg", DpeState, fake_reg, DPE_NO_REGISTER),
    DEFINE_PROP_UINT32("fake-value", DpeState, fake_value, 0));

static const VMStateDescription dpe_vmstate = {
    .name = TYPE_DPE,
    .unmigratable = true,
};

static void dpe_report_notice(void *opaque, const char *line)
{
    warn_report("dpe: %s", line);
}

static void dpe_class_init(ObjectClass *klass, void *data)
{
    PCIDeviceClass *pc = PCI_DEVICE_CLASS(klass);
    DeviceClass *dc = DEVICE_CLASS(klass);
    const char *name;

    dpe_route_notices(dpe_report_notice, NULL);

    pc->realize = dpe_realize;
    pc->exit = dpe_exit;
    pc->config_write = dpe_config_write;
    pc->vendor_id = DPE_PCI_VENDOR;
    pc->device_id = DPE_PCI_DEVICE;
    pc->class_id = DPE_PCI_CLASS;
    pc->revision = 1;

    dc->desc = "Analog crossbar dot-product engine";
    dc->vmsd = &dpe_vmstate;
    set_bit(DEVICE_CATEGORY_MISC, dc->categories);

    device_class_set_legacy_reset(dc, dpe_reset);
    device_class_set_props(dc, dpe_properties);
    for (unsigned i = 0; (name = dpe_xbar_option_name(i)); i++) {
        const char *type = dpe_xbar_option_is_text(name) ? "str" : "number";

        object_class_property_add(klass, name, type, NULL, dpe_set_option,
                                  NULL, NULL);
    }
    object_class_property_add_str(klass, "test", NULL, dpe_set_test);
    object_class_property_add_bool(klass, "present", NULL, dpe_set_present);
}

static const TypeInfo dpe_types[] = {
    {
        .name = TYPE_DPE,
        .parent = TYPE_PCI_DEVICE,
        .instance_size = sizeof(DpeState),
        .instance_init = dpe_instance_init,
        .instance_finalize = dpe_instance_finalize,
        .class_init = dpe_class_init,
        .interfaces = (InterfaceInfo[]) { { INTERFACE_PCIE_DEVICE }, { } },
    },
};

DEFINE_TYPES(dpe_types)
