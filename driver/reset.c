// SPDX-License-Identifier: GPL-2.0-only
/* Bringing the PCI function back to the state in which it was probed. */
#include "driver.h"

void dpe_read_geometry(struct dpe_device *dpe, struct dpe_geometry *geo)
{
	u32 caps = readl(dpe->regs + DPE_REG_CAPS);

	geo->rows = readl(dpe->regs + DPE_REG_ROWS);
	geo->cols = readl(dpe->regs + DPE_REG_COLS);
	geo->tiles = readl(dpe->regs + DPE_REG_TILES);
	geo->levels = readl(dpe->regs + DPE_REG_LEVELS);
	geo->dac_bits = readl(dpe->regs + DPE_REG_DAC_BITS);
	geo->adc_bits = readl(dpe->regs + DPE_REG_ADC_BITS);
	geo->nonideal = !!(caps & DPE_HW_CAP_NONIDEAL);
	geo->adc_ranging = !!(caps & DPE_HW_CAP_ADC_RANGING);
}

void dpe_restore_config(struct dpe_device *dpe)
{
	if (!pci_load_saved_state(dpe->pdev, dpe->config))
		pci_restore_state(dpe->pdev);
}

/**
 * dpe_pci_reset() - reset the function, which blanks its tiles
 * @dpe: a device whose queue is stopped
 *
 * pci_reset_function() would take the device lock, under which removal waits
 * for engine_lock. Holds keep this reset apart from those of the PCI core.
 *
 * Context: under engine_lock, or with no other user of the hardware. Sleeps.
 * Return: 0, -ENODEV if the device has vanished, or -EIO.
 */
int dpe_pci_reset(struct dpe_device *dpe)
{
	struct dpe_geometry geo;

	if (!pci_device_is_present(dpe->pdev))
		return -ENODEV;
	if (pcie_reset_flr(dpe->pdev, PCI_RESET_DO_RESET))
		return -EIO;
	if (!pci_device_is_present(dpe->pdev))
		return -ENODEV;
	dpe_restore_config(dpe);

	/* The card may have been changed while the machine slept. */
	dpe_read_geometry(dpe, &geo);
	return memcmp(&geo, &dpe->geo, sizeof(geo)) ? -EIO : 0;
}
