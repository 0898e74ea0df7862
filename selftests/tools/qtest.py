# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A second driver, written from Documentation/device.rst, over QEMU's qtest.

No guest runs: this plays the firmware and the kernel.
"""
import functools
import json
import socket
import struct
import subprocess
import time
from pathlib import Path
from typing import Any, Callable, NamedTuple

TOP = Path(__file__).resolve().parents[2]

(MAGIC, CAPS, ROWS, COLS, TILES, LEVELS, DAC_BITS, ADC_BITS, CONTROL, STATUS,
 RING_ENTRIES) = range(0, 0x2c, 4)
SQ_BASE, CQ_BASE, SQ_TAIL, CQ_HEAD, TEST = 0x30, 0x38, 0x40, 0x44, 0x50
READY, FATAL = 1, 2
NOP, PROGRAM, READ, INJECT = range(4)
OK, BAD_OP, BAD_FIELD, BAD_DMA, BAD_LEVEL = range(5)
IRQ = 1

PORT, DEVICE = 1 << 11, 1 << 16
PM, MSI, EXPRESS, MSIX = 0x01, 0x05, 0x10, 0x11

# The memory map. Interrupts are messages to MAILBOX, which is plain RAM.
BAR0, BAR2 = 0xe0000000, 0xe0001000
SQ, CQ, MAILBOX = 0x100000, 0x200000, 0x300000
SRC, DST = 0x1000000, 1 << 32
RAM_END = DST + (64 << 20)


class Command(NamedTuple):
    op: int = NOP
    flags: int = 0
    id: int = 0
    tile: int = 0
    rows: int = 0
    cols: int = 0
    reads: int = 0
    planes: int = 0
    adc_bits: int = 0
    reserved0: bytes = b""
    src: int = 0
    dst: int = 0
    value: int = 0
    adc_step: int = 0
    reserved1: bytes = b""


class Completion(NamedTuple):
    id: int
    result: int
    size: int
    reserved: int
    phase: int


@functools.cache
def qemu() -> list[str]:
    path = subprocess.check_output([TOP / "tools/qemu/build"], text=True)
    return [path.strip(), "-nodefaults", "-display", "none", "-accel", "qtest",
            "-m", "128", "-machine", "q35,max-ram-below-4g=64M", "-global",
            "ICH9-LPC.acpi-pci-hotplug-with-bridge-support=off",
            "-device", "pcie-root-port,id=port0,addr=1"]


def until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the device does not answer"
        time.sleep(0.001)


class Device:
    def __init__(self, options: str = "") -> None:
        ours, theirs = socket.socketpair()
        self.process = subprocess.Popen(
            qemu() + ["-qtest", "stdio", "-qtest-log", "none", "-chardev",
                      f"socket,id=qmp,fd={theirs.fileno()}", "-mon",
                      "qmp,mode=control", "-device",
                      f"dpe,id=dpe,bus=port0,{options}".rstrip(",")],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
            pass_fds=[theirs.fileno()])
        theirs.close()
        self.monitor = ours.makefile("rw")
        self.qmp("qmp_capabilities")
        self.entries = self.tail = self.head = 0
        self.configure()

    def close(self) -> None:
        alive = self.process.poll() is None
        self.process.kill()
        self.process.communicate()
        assert alive, "QEMU stopped"

    def qmp(self, command: str, **arguments: Any) -> dict[str, Any]:
        print(json.dumps({"execute": command, "arguments": arguments}),
              file=self.monitor, flush=True)
        while True:
            reply: dict[str, Any] = json.loads(self.monitor.readline())
            if "return" in reply or "error" in reply:
                return reply

    def ask(self, request: str) -> str:
        assert self.process.stdin and self.process.stdout
        print(request, file=self.process.stdin, flush=True)
        reply: str = self.process.stdout.readline()
        assert reply.startswith("OK"), f"{request[:40]}: {reply or 'no QEMU'}"
        return reply[3:].strip()

    def peek(self, address: int, size: int) -> bytes:
        return bytes.fromhex(self.ask(f"read {address} {size}")[2:])

    def poke(self, address: int, data: bytes) -> None:
        self.ask(f"write {address} {len(data)} 0x{data.hex()}")

    def get(self, register: int, bar: int = BAR0) -> int:
        return int(self.ask(f"readl {bar + register}"), 16)

    def put(self, register: int, value: int, bar: int = BAR0) -> None:
        self.ask(f"writel {bar + register} {value}")

    def get_config(self, offset: int, function: int = DEVICE) -> int:
        self.ask(f"outl 0xcf8 {1 << 31 | function | offset}")
        return int(self.ask("inl 0xcfc"), 16)

    def put_config(self, offset: int, value: int,
                   function: int = DEVICE) -> None:
        self.ask(f"outl 0xcf8 {1 << 31 | function | offset}")
        self.ask(f"outl 0xcfc {value}")

    def capabilities(self) -> dict[int, int]:
        found = {}
        offset = self.get_config(0x34) & 0xff
        while offset:
            header = self.get_config(offset)
            found[header & 0xff] = offset
            offset = header >> 8 & 0xff
        return found

    def configure(self) -> None:
        """Open the port's window, place the BARs, and enable the interrupt."""
        self.put_config(0x18, 0x010100, PORT)
        self.put_config(0x20, BAR0 | BAR0 >> 16, PORT)
        self.put_config(0x04, 6, PORT)
        self.put_config(0x10, BAR0)
        self.put_config(0x18, BAR2)
        self.put_config(0x04, 6)
        found = self.capabilities()
        if MSIX in found:
            for index, word in enumerate([MAILBOX, 0, 1, 0]):
                self.put(4 * index, word, BAR2)
            self.put_config(found[MSIX], 1 << 31)
        else:
            for index, word in enumerate([MAILBOX, 0, 1]):
                self.put_config(found[MSI] + 4 + 4 * index, word)
            self.put_config(found[MSI], 1 << 16)

    def function_reset(self) -> None:
        self.put_config(self.capabilities()[EXPRESS] + 8, 1 << 15)
        self.configure()

    def interrupted(self) -> bool:
        """Whether an interrupt came since the last call."""
        came = self.get(0, MAILBOX)
        if came:
            self.put(0, 0, MAILBOX)
        return bool(came)

    def start(self, entries: int = 8, sq: int = SQ, cq: int = CQ) -> None:
        self.put(CONTROL, 0)
        self.ask(f"memset {CQ} {16 * 4096} 0")
        self.entries, self.tail, self.head = entries, 0, 0
        self.put(RING_ENTRIES, entries)
        for register, base in (SQ_BASE, sq), (CQ_BASE, cq):
            self.put(register, base & 0xffffffff)
            self.put(register + 4, base >> 32)
        self.put(CONTROL, 1)

    def submit(self, command: Command) -> None:
        self.poke(SQ + 64 * (self.tail % self.entries),
                  struct.pack("<BBHIIIIBB2sQQQI12s", *command))
        self.tail += 1
        self.put(SQ_TAIL, self.tail % self.entries)

    def entry(self, number: int) -> Completion:
        data = self.peek(CQ + 16 * (number % self.entries), 16)
        return Completion(*struct.unpack("<HHIII", data))

    def completed(self, number: int) -> bool:
        return self.entry(number).phase == 1 - number // self.entries % 2

    def collect(self) -> Completion:
        until(lambda: self.completed(self.head))
        completion = self.entry(self.head)
        self.head += 1
        self.put(CQ_HEAD, self.head % self.entries)
        return completion

    def run(self, command: Command) -> Completion:
        self.submit(command)
        return self.collect()
