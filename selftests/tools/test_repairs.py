# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Which repairs go into QEMU depends on what its source has."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest

QEMU = Path(__file__).resolve().parents[2] / "tools/qemu"
ALL = ["stale-code.c", "stale-map.c", "spin.c"]


@pytest.fixture(scope="module")
def binary():
    return Path(subprocess.check_output(QEMU / "build", text=True).strip())


@pytest.fixture
def source(binary, tmp_path):
    for part in "accel/tcg", "include/exec":
        shutil.copytree(binary.parents[1] / "source" / part, tmp_path / part)
    return tmp_path


def probe(source):
    done = subprocess.run([QEMU / "repairs", source], check=True, text=True,
                          capture_output=True)
    return re.findall(r"^\S+", done.stdout, re.MULTILINE), done.stderr


def edit(source, files, pattern, replacement):
    for path in source.glob(files):
        path.write_text(re.sub(pattern, replacement, path.read_text()))


def with_numbered_regions(source):
    """Debian's source may have lost them, so these are put in again."""
    edit(source, "**/*.[ch]", "iotlb_to_section|section_get_iotlb", "gone")
    edit(source, "accel/tcg/cputlb.c", r"\Z", "s = iotlb_to_section(a, b, c);")
    edit(source, "include/exec/exec-all.h", r"\Z", """
        MemoryRegionSection *iotlb_to_section(CPUState *a, hwaddr b,
                                              MemTxAttrs c);
        hwaddr memory_region_section_get_iotlb(CPUState *a,
                                               MemoryRegionSection *b);""")
    assert probe(source) == (ALL, "")


def test_debians_qemu_has_each_repair_that_it_needs(binary, source):
    words = subprocess.check_output([QEMU / "repairs", source],
                                    text=True).split()
    assert words[0] == "stale-code.c" and not probe(source)[1]
    symbols = subprocess.check_output(["nm", binary], text=True)
    assert set(re.findall(r" __wrap_(\w+)$", symbols, re.MULTILINE)) == set(
        words) - set(ALL)


def test_a_tlb_that_holds_its_regions_needs_no_repair(source):
    with_numbered_regions(source)
    edit(source, "**/*.[ch]", "iotlb_to_section|section_get_iotlb", "gone")
    assert probe(source) == (["stale-code.c", "spin.c"], "")


@pytest.mark.parametrize("function, repair", [
    ("tb_gen_code", "stale-code.c"),
    (r"tb_invalidate_phys_\w+_fast", "stale-code.c"),
    ("tb_invalidate_phys_range", "stale-code.c"),
    ("tb_phys_invalidate", "stale-code.c"),
    ("get_page_addr_code_hostp", "stale-code.c"),
    ("iotlb_to_section", "stale-map.c"),
    ("memory_region_section_get_iotlb", "stale-map.c"),
    ("cpu_exec", "spin.c")])
def test_a_changed_function_leaves_its_repair_out(source, function, repair):
    with_numbered_regions(source)
    edit(source, "**/*.h", function + r"\(", r"\g<0>CPUState *first, ")
    kept, said = probe(source)
    assert kept == [name for name in ALL if name != repair]
    assert said.startswith(f"{repair} does not fit this QEMU")


def test_another_directory_is_refused(tmp_path):
    with pytest.raises(subprocess.CalledProcessError):
        probe(tmp_path)
