# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The QEMU device keeps to Documentation/device.rst, whatever it is fed."""
import random
import subprocess

import numpy as np
import pytest

import qtest as hw
from qtest import DST, SRC, Command

ONE_READ = Command(hw.READ, rows=128, cols=128, reads=1, planes=1, src=SRC,
                   dst=DST)
LONG_READ = ONE_READ._replace(reads=65536)
CELLS = Command(hw.PROGRAM, rows=128, cols=128, src=SRC)


@pytest.fixture(scope="module")
def shared():
    device = hw.Device("dac-bits=2")
    yield device
    device.close()


@pytest.fixture
def dev(shared):
    """After each test the device must still work."""
    shared.function_reset()
    shared.ask(f"memset {SRC} {2 << 20} 0")
    shared.interrupted()
    shared.start()
    yield shared
    shared.function_reset()
    shared.start()
    assert shared.run(Command(id=7))[:2] == (7, hw.OK)


@pytest.fixture
def make():
    made = []

    def device(options):
        made.append(hw.Device(options))
        made[-1].start()
        return made[-1]
    yield device
    for one in made:
        one.close()


def program(dev, cells, tile=0):
    dev.poke(SRC, cells.astype(np.uint8).tobytes())
    command = CELLS._replace(tile=tile, rows=len(cells), cols=cells.shape[1])
    assert dev.run(command).result == hw.OK


def read(dev, inputs, cols, planes=1, tile=0, **adc):
    reads, rows = inputs.shape
    bits = np.zeros((reads, planes, -(-rows // 64) * 64), np.uint8)
    for plane in range(planes):
        bits[:, plane, :rows] = inputs >> plane & 1
    dev.poke(SRC, np.packbits(bits, bitorder="little").tobytes())
    done = dev.run(Command(hw.READ, tile=tile, rows=rows, cols=cols,
                           reads=reads, planes=planes, src=SRC, dst=DST,
                           **adc))
    stride = -(-cols // 32) * 32
    assert (done.result, done.size) == (hw.OK, 2 * reads * stride)
    return np.frombuffer(dev.peek(DST, done.size), "<u2").reshape(reads, -1)


def first_cell(dev):
    return read(dev, np.array([[1]]), 1)[0, 0]


def test_identity(dev):
    assert dev.get_config(0) == 0x0d9e1234
    assert dev.get_config(8) >> 16 == 0x1200
    assert set(dev.capabilities()) == {hw.PM, hw.MSI, hw.EXPRESS, hw.MSIX}
    assert [dev.get(r) for r in range(hw.MAGIC, hw.CONTROL, 4)] == [
        0x31455044, 11, 128, 128, 1024, 4, 2, 11]


@pytest.mark.parametrize("options, caps", [
    ("cell=ideal,g-max=25,drift=0.1", 11), ("cell=pcm", 15),
    ("wire-ohms=1", 15), ("adc-ranging=off", 3)])
def test_says_whether_it_is_ideal(make, options, caps):
    assert make(options).get(hw.CAPS) == caps


@pytest.mark.parametrize("rows, cols, reads, planes", [
    (1, 1, 1, 1), (65, 33, 5, 2), (128, 128, 1100, 1)])
def test_reads_are_products(dev, rows, cols, reads, planes):
    rng = np.random.default_rng(1)
    cells = rng.integers(0, 4, (rows, cols))
    inputs = rng.integers(0, 1 << planes, (reads, rows))
    program(dev, cells, tile=1023)
    samples = read(dev, inputs, cols, planes, tile=1023)
    assert (samples[:, :cols] == inputs @ cells).all()
    assert not samples[:, cols:].any()


def test_a_read_sets_the_adc(dev):
    program(dev, np.array([[1, 2, 3], [0, 3, 3]]))
    for adc, samples in [({"adc_step": 64}, [4, 20, 24]),
                         ({"adc_step": 512}, [1, 3, 3]),
                         ({"adc_step": 128, "adc_bits": 3}, [2, 7, 7]),
                         ({}, [1, 5, 6])]:
        assert list(read(dev, np.array([[1, 1]]), 3, **adc)[0, :3]) == samples


def test_a_fixed_adc_takes_no_setting(make):
    dev = make("adc-ranging=off")
    for adc in {"adc_bits": 9}, {"adc_step": 256}:
        assert dev.run(ONE_READ._replace(**adc)).result == hw.BAD_FIELD
    assert dev.run(ONE_READ).result == hw.OK


def test_injected_short_reads_as_erased(dev):
    assert dev.run(Command(hw.INJECT, reads=10, tile=9, cols=2)).result == 0
    assert list(read(dev, np.array([[1]]), 4, tile=9)[0, :4]) == [
        0, 0, 0x8000 | 2047, 0]


def test_ring_wraps_in_order(dev):
    for number in range(30):
        assert dev.run(Command(id=number))[:2] == (number, hw.OK)


def test_full_completion_ring_holds_commands_back(dev):
    for number in range(7):
        dev.submit(Command(id=number))
    hw.until(lambda: dev.completed(6))
    dev.submit(Command(id=7))
    assert not dev.completed(7)
    assert [dev.collect().id for _ in range(8)] == list(range(8))


@pytest.mark.parametrize("options", ["", "msix=off"])
def test_interrupts_only_when_asked(make, options):
    dev = make(options)
    assert (hw.MSIX in dev.capabilities()) == (not options)
    dev.run(Command())
    assert not dev.interrupted()
    dev.run(Command(flags=hw.IRQ))
    assert dev.interrupted()


@pytest.mark.parametrize("command, result", [
    (Command(op=4), hw.BAD_OP),
    (Command(flags=2), hw.BAD_FIELD),
    (Command(reserved0=b"\0\1"), hw.BAD_FIELD),
    (Command(reserved1=bytes(11) + b"\1"), hw.BAD_FIELD),
    *[(base._replace(**{name: value}), hw.BAD_FIELD)
      for base in (CELLS, ONE_READ) for name, value in [
          ("tile", 1024), ("rows", 129), ("cols", 129), ("rows", 2**32 - 1)]],
    (CELLS._replace(rows=1 << 16, cols=1 << 16), hw.BAD_FIELD),
    *[(ONE_READ._replace(**{name: value}), hw.BAD_FIELD) for name, value in [
        ("rows", 0), ("cols", 0), ("planes", 0), ("planes", 3), ("reads", 0),
        ("reads", 65537), ("adc_bits", 12), ("adc_step", 15),
        ("adc_step", 2**28 + 1)]],
    (CELLS._replace(adc_bits=1), hw.BAD_FIELD),
    (Command(adc_step=256), hw.BAD_FIELD),
    (Command(hw.INJECT, reads=0), hw.BAD_FIELD),
    (Command(hw.INJECT, reads=9, rows=128), hw.BAD_FIELD),
    *[(base._replace(**{name: address}), hw.BAD_DMA)
      for base, name in [(CELLS, "src"), (ONE_READ, "src"), (ONE_READ, "dst")]
      for address in (hw.RAM_END - 8, hw.BAR0 + hw.CONTROL, 2**64 - 8)],
])
def test_bad_command(dev, command, result):
    assert dev.run(command._replace(id=5))[:3] == (5, result, 0)
    assert dev.interrupted()
    assert dev.run(ONE_READ).result == hw.OK


def test_bad_level_leaves_the_tile(dev):
    program(dev, np.array([[3]]))
    dev.poke(SRC, bytes([1, 4]))
    assert dev.run(CELLS._replace(rows=1, cols=2)).result == hw.BAD_LEVEL
    assert first_cell(dev) == 3


@pytest.mark.parametrize("setup", [
    {"entries": 0}, {"entries": 1}, {"entries": 6}, {"entries": 8192},
    {"sq": hw.SQ + 32}, {"cq": hw.CQ + 8}])
def test_bad_ring_setup(dev, setup):
    dev.start(**setup)
    assert dev.get(hw.STATUS) == hw.FATAL
    assert dev.interrupted()
    dev.start()
    assert dev.run(Command()).result == hw.OK


@pytest.mark.parametrize("ring", ["sq", "cq"])
@pytest.mark.parametrize("address", [hw.RAM_END, hw.BAR0, 2**64 - 64])
def test_ring_outside_ram(dev, ring, address):
    dev.start(**{ring: address})
    dev.submit(Command())
    hw.until(lambda: dev.get(hw.STATUS) == hw.FATAL)


@pytest.mark.parametrize("doorbell", [hw.SQ_TAIL, hw.CQ_HEAD])
def test_doorbell_beyond_the_ring(dev, doorbell):
    dev.put(doorbell, 8)
    assert dev.get(hw.STATUS) == hw.FATAL


def test_no_dma_without_bus_mastering(dev):
    dev.put_config(4, 2)
    dev.submit(Command())
    hw.until(lambda: dev.get(hw.STATUS) == hw.FATAL)
    assert not dev.completed(0)


def test_setup_changes_wait_for_the_next_enable(dev):
    dev.put(hw.RING_ENTRIES, 0)
    dev.put(hw.CQ_BASE, 1)
    assert dev.run(Command()).result == hw.OK


def test_disabling_stops_dma_at_once(make):
    dev = make("read-sigma=0.1")
    dev.submit(LONG_READ)
    dev.submit(LONG_READ)
    dev.start()
    dev.ask(f"memset {DST} {16 << 20} 0x55")
    # The worker has left the old command by the time that it answers.
    assert dev.run(Command(id=9)).id == 9
    for offset in range(0, 16 << 20, 64 << 10):
        assert dev.get(offset, DST) == 0x55555555


def power_cycle(dev):
    for state in 3, 0:
        dev.put_config(dev.capabilities()[hw.PM] + 4, state)
    dev.configure()


@pytest.mark.parametrize("reset", [hw.Device.function_reset, power_cycle])
def test_reset_loses_the_array(dev, reset):
    program(dev, np.array([[3]]))
    dev.start()
    assert first_cell(dev) == 3
    reset(dev)
    assert [dev.get(r) for r in (hw.CONTROL, hw.STATUS, hw.SQ_BASE)] == [0] * 3
    dev.start()
    assert first_cell(dev) == 0


def test_hang_lasts_until_reset(dev):
    dev.put(hw.TEST, 1 | 1 << 8)
    dev.run(Command())
    dev.submit(Command())
    hw.until(lambda: dev.get(hw.TEST) == 0)
    assert not dev.completed(1)
    dev.start()
    dev.submit(Command())
    assert not dev.completed(0)


@pytest.mark.parametrize("by_option", [False, True])
@pytest.mark.parametrize("number, name, odd", [
    (2, "lose-irq", "irq"), (3, "bad-id", "id"), (4, "bad-status", "result"),
    (5, "bad-length", "size"), (6, "bad-samples", "samples")])
def test_misbehaves_once(dev, make, by_option, number, name, odd):
    def observe():
        seen = dev.run(ONE_READ._replace(flags=hw.IRQ))._asdict()
        return dict(seen, irq=dev.interrupted(), samples=dev.peek(DST, 256))

    if by_option:
        dev = make(f"test={name},test-skip=1")
    else:
        dev.put(hw.TEST, number | 1 << 8)
    before, during, after = observe(), observe(), observe()
    assert before == after
    assert [key for key in before if before[key] != during[key]] == [odd]


def test_pulled_out_in_mid_command(make):
    dev = make("read-sigma=0.1")
    for _ in range(5):
        dev.submit(LONG_READ)
        assert "return" in dev.qmp("qom-set", path="dpe", property="present",
                                   value=False)
        assert dev.get_config(0) == 0xffffffff
        assert "return" in dev.qmp("device_add", driver="dpe", id="dpe",
                                   bus="port0", **{"read-sigma": 0.1})
        dev.configure()
        dev.start()
        assert dev.run(ONE_READ).result == hw.OK


def test_one_register_lies(make):
    dev = make("fake-reg=8,fake-value=0xffffffff")
    assert (dev.get(hw.ROWS), dev.get(hw.COLS)) == (0xffffffff, 128)


def test_geometry_is_fixed_while_running(dev):
    assert "error" in dev.qmp("qom-set", path="dpe", property="rows",
                              value="4096")
    assert dev.get(hw.ROWS) == 128


def test_random_commands_and_register_writes(make):
    dev = make("tiles=4,l1-errors=1")
    rng = random.Random(1)

    def number():
        return rng.choice([0, 1, 1, 2, 3, 64, 128, rng.getrandbits(32)])

    def address():
        return rng.choice([SRC, DST, hw.BAR0, hw.BAR2, hw.RAM_END - 64,
                           rng.getrandbits(64)])

    results = set()
    dev.poke(DST, b"\xff" * 64)
    for serial in range(1500):
        done = dev.run(Command(
            rng.randrange(5), 0, serial, rng.randrange(5), number(), number(),
            number(), rng.randrange(3), rng.choice([0, 0, 0, 5, 200]), b"",
            address(), address(), number(), rng.choice([0, 0, number()])))
        assert done.id == serial
        results.add(done.result)
    assert results == set(range(5))

    for _ in range(1500):
        dev.put(rng.randrange(0, 0x60, 4), number())
    dev.function_reset()
    dev.start()
    assert dev.run(ONE_READ).result == hw.OK


@pytest.mark.parametrize("options, words", [
    ("levels=1", ["levels", "256"]),
    ("read-sigma=x", ["read-sigma"]),
    ("rows=4096,cols=4096,tiles=65536", ["tiles"]),
    ("cell=flash", ["pcm", "CSV"]),
    ("cell=rram-milo,wire-ohms=100", ["accurately only up to"]),
    ("test=explode", ["explode", "lose-irq"]),
    ("test-skip=16777216", ["16777215"]),
    ("fake-reg=2", ["multiple of 4"]),
    ("present=off", ["running"]),
])
def test_bad_option_gets_one_line(options, words):
    qemu = subprocess.run(hw.qemu() + ["-device", f"dpe,bus=port0,{options}"],
                          capture_output=True, text=True, timeout=60)
    [line] = qemu.stderr.splitlines()
    assert qemu.returncode == 1
    assert all(word in line.split(f"{options}: ")[1] for word in words)
