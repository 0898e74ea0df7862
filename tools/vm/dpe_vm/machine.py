# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""One QEMU process: its command line, its console and its monitor."""
import argparse
import contextlib
import json
import os
import re
import socket
import subprocess
import sys
import threading
import time
from typing import IO

from . import USAGE, Failure
from .parts import Parts

# With these an oops or a hang ends QEMU, and so the run, without delay.
KERNEL_ARGUMENTS = [
    "console=ttyS0", "panic=-1", "oops=panic", "softlockup_panic=1",
    "sysctl.kernel.hung_task_panic=1", "sysrq_always_enabled",
    "printk.devkmsg=on",
    # An emulated CPU on a busy host is slow, and keeps time badly.
    "watchdog_thresh=45", "rcupdate.rcu_cpu_stall_timeout=90",
    "no_timer_check", "tsc=reliable", "mitigations=off", "cryptomgr.notests",
]


def escape(value: str) -> str:
    return value.replace(",", ",,")


def device_argument(index: int, options: str) -> str:
    settings = filter(None, options.split(","))
    return ",".join(["dpe", f"id=dpe{index}", f"bus=port{index}", *settings])


def board_arguments(options: argparse.Namespace) -> list[str]:
    # Half of the memory lies above 4 GiB, to exercise 64-bit DMA.
    machine = f"q35,max-ram-below-4g={min(options.memory // 2, 2048)}M"
    argv = ["-nodefaults", "-no-user-config", "-no-reboot", "-display", "none",
            "-machine", machine + ",kernel-irqchip=split" * options.kvm,
            "-m", str(options.memory), "-smp", "2",
            "-accel", "kvm" if options.kvm else "tcg",
            "-cpu", "max,la57=off",
            "-global", "ICH9-LPC.acpi-pci-hotplug-with-bridge-support=off"]
    if options.iommu:
        argv += ["-device", "intel-iommu,intremap=on"]
    for index, device in enumerate(options.devices):
        argv += ["-device", f"pcie-root-port,id=port{index},chassis=1,"
                 f"slot={index + 1},addr={index + 8:#x}",
                 "-device", device_argument(index, device)]
    return argv


def share_arguments(tag: str, path: str, writable: bool) -> list[str]:
    return ["-fsdev", f"local,id={tag},path={escape(path)},multidevs=remap,"
            f"security_model=none,readonly={'off' if writable else 'on'}",
            "-device", f"virtio-9p-pci,fsdev={tag},mount_tag={tag}"]


def clock_arguments() -> list[str]:
    """The guest reads the host's TSC, but a busy host spoils its calibration.

    On x86, Linux gives twice the TSC's megahertz as BogoMIPS.
    """
    with open("/proc/cpuinfo") as cpuinfo:
        found = re.search(r"^bogomips\s*: ([\d.]+)", cpuinfo.read(), re.M)
    return [f"tsc_early_khz={float(found[1]) * 500:.0f}"] if found else []


def kernel_arguments(options: argparse.Namespace) -> str:
    words = KERNEL_ARGUMENTS + [f"loglevel={7 if options.verbose else 5}"]
    words += clock_arguments()
    if options.iommu:
        # Strict, so that DMA to a buffer just unmapped is a fault.
        words += ["intel_iommu=on", "iommu.strict=1"]
    return " ".join(words)


def send_qmp(monitor: socket.socket, command: str, **arguments: str) -> None:
    request = {"execute": command, "arguments": arguments}
    monitor.sendall(json.dumps(request).encode() + b"\n")


class Machine:
    """QEMU's every channel is a socket pair, which nobody else can reach."""

    def __init__(self, options: argparse.Namespace, parts: Parts,
                 initramfs: IO[bytes]) -> None:
        self.options = options
        self.log = bytearray()
        self.errors = b""
        # QEMU loads an ELF image again at a wake-up, over the running kernel.
        image = "vmlinuz" if options.no_share else "vmlinux"
        self.argv = ["setpriv", "--pdeathsig", "KILL", str(parts.qemu),
                     "-kernel", str(parts.kernel / image),
                     "-initrd", f"/dev/fd/{initramfs.fileno()}",
                     "-append", kernel_arguments(options),
                     "-device", "virtio-serial-pci,max_ports=3",
                     *board_arguments(options)]
        self.inherited: list[socket.socket] = []
        if not options.no_share:
            self.argv += share_arguments("root", "/", False)
            self.argv += share_arguments("cwd", os.getcwd(),
                                         os.getcwd() != "/")
        self.console = self.connect("console", "-serial", "chardev:console")
        self.monitor = self.connect("qmp", "-mon", "qmp,mode=control")
        self.port = self.connect("port", "-device",
                                 "virtserialport,chardev=port,nr=1")
        # guest/port.c says why a guest that may suspend answers on a UART.
        self.answers = (self.connect("uart", "-serial", "chardev:uart")
                        if options.no_share else self.port)
        if options.monitor:
            self.lend_monitor()
        self.process = subprocess.Popen(
            self.argv, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, start_new_session=True,
            pass_fds=[initramfs.fileno(),
                      *(s.fileno() for s in self.inherited)])
        for end in self.inherited:
            end.close()
        self.logger = threading.Thread(target=self.read_console, daemon=True)
        self.logger.start()
        self.relay = threading.Thread(target=self.read_errors, daemon=True)
        self.relay.start()
        threading.Thread(target=self.wake_on_suspend, daemon=True).start()

    def give(self, end: socket.socket, name: str, *user: str) -> None:
        self.inherited.append(end)
        self.argv += ["-chardev", f"socket,id={name},fd={end.fileno()}", *user]

    def connect(self, name: str, *user: str) -> socket.socket:
        ours, theirs = socket.socketpair()
        self.give(theirs, name, *user)
        return ours

    def lend_monitor(self) -> None:
        """Wire a second monitor to a port, with its handshake under way."""
        end = self.connect("lent", "-mon", "lent,mode=control")
        send_qmp(end, "qmp_capabilities")
        self.give(end, "borrowed", "-device",
                  "virtserialport,chardev=borrowed,nr=2")

    def read_console(self) -> None:
        with contextlib.suppress(OSError):
            while data := self.console.recv(4096):
                self.log += data
                if self.options.verbose:
                    os.write(sys.stderr.fileno(), data)

    def read_errors(self) -> None:
        """Keep what QEMU says, and pass on the devices' notices at once."""
        # A terminal is raw while the guest has it.
        end = b"\r\n" if sys.stderr.isatty() else b"\n"
        for line in self.process.stdout or ():
            self.errors += line
            if notice := line.rstrip().partition(b"warning: dpe: ")[2]:
                with contextlib.suppress(OSError):
                    os.write(sys.stderr.fileno(), b"dpe-vm: " + notice + end)

    def wake_on_suspend(self) -> None:
        with contextlib.suppress(OSError):
            send_qmp(self.monitor, "qmp_capabilities")
            for line in self.monitor.makefile("rb"):
                if b'"event": "SUSPEND"' in line:
                    send_qmp(self.monitor, "system_wakeup")

    def log_blocked_tasks(self) -> None:
        """A break and then a key is SysRq: show all messages, then tasks."""
        with contextlib.suppress(OSError):
            for key in b"9", b"w":
                send_qmp(self.monitor, "chardev-send-break", id="console")
                time.sleep(0.2)
                self.console.sendall(key)
                time.sleep(0.8)

    def stop(self) -> str:
        """Return the whole of the kernel's log."""
        self.process.kill()
        self.process.wait()
        self.logger.join()
        self.relay.join()
        return self.log.decode(errors="replace").replace("\r", "")

    def early_end(self) -> Failure:
        """Say why QEMU went away, in terms of dpe-vm's own options."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
            self.relay.join()
        text = self.errors.decode(errors="replace").strip()
        for index, device in enumerate(self.options.devices):
            prefix = f"-device {device_argument(index, device)}: "
            if prefix in text:
                reason = re.sub(r"Property 'dpe\.(.*)' not found",
                                r"unknown option '\1'",
                                text.rpartition(prefix)[2].splitlines()[0])
                return Failure(f"--device {device}: {reason}", USAGE)
        if self.process.returncode:
            return Failure("QEMU failed: " +
                           (text or f"status {self.process.returncode}"))
        return Failure("the guest stopped before the command had ended")
