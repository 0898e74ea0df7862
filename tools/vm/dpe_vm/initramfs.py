# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Pack the guest's init, the modules, dpectl and the command."""
import argparse
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import IO, Iterable, Optional

from . import Failure
from .parts import TOP, Home, Parts

PAYLOAD = "run/dpe-vm"
SYSTEM_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"
MODULE = "updates/dpe.ko"
SHELL = ["bash", "--norc"]

# Not DPE_DEVICE: one left set to sim: would stand in for the driver unseen.
INHERITED = re.compile(r"HOME|LANG|LC_\w+|LD_LIBRARY_PATH|NO_COLOR|"
                       r"PYTHONPATH|TERM|TZ|VIRTUAL_ENV")


def tool(*argv: str) -> str:
    return subprocess.run(argv, env={"PATH": SYSTEM_PATH}, check=True,
                          stdout=subprocess.PIPE, text=True).stdout


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
    target.chmod(0o755)


def write_list(path: Path, strings: Iterable[str]) -> None:
    path.write_bytes(b"".join(os.fsencode(s) + b"\0" for s in strings))


def module_directory(parts: Parts) -> Path:
    return Path("lib/modules", (parts.kernel / "release").read_text().strip())


def add_modules(payload: Path, parts: Parts) -> list[str]:
    """Lay them out as modprobe expects. Return their order of loading."""
    directory = payload / module_directory(parts)
    release = directory.name
    shutil.copytree(parts.kernel / "modules", directory / "kernel")
    names = sorted(path.stem for path in (directory / "kernel").iterdir())
    if parts.module:
        copy(parts.module, directory / MODULE)
        names.append("dpe")
    for name in "order", "builtin", "builtin.modinfo":
        (directory / f"modules.{name}").touch()
    tool("depmod", "-b", str(payload), release)
    if not names:
        return []
    plan = tool("modprobe", "-C", os.devnull, "-d", str(payload), "-S",
                release, "--show-depends", "-a", *names)
    return list(dict.fromkeys(re.findall(rf"/{PAYLOAD}/lib/.*\.ko", plan)))


def add_program(root: Path, name: str, home: Home) -> str:
    """Copy a program and its libraries. Return its path in the guest."""
    found = shutil.which(name, path=f"{home.bin}:{search_path()}")
    if not found:
        raise Failure(f"cannot run {name}: no such program", 127)
    target = f"{PAYLOAD}/bin/{Path(found).name}"
    copy(Path(found), root / target)
    # ldd fails on a static program, which needs nothing.
    libraries = subprocess.run(["ldd", found], capture_output=True, text=True)
    for path in re.findall(r"\s(/.*) \(0x", libraries.stdout):
        copy(Path(path), root / os.path.normpath(path).lstrip("/"))
    return "/" + target


def search_path() -> str:
    return ":".join(filter(None, [os.environ.get("PATH"), SYSTEM_PATH]))


def environment(home: Home, parts: Parts, kernel: str) -> dict[str, str]:
    values = {name: value for name, value in os.environ.items()
              if INHERITED.fullmatch(name)}
    values.update(PATH=f"/{PAYLOAD}/bin:{search_path()}", USER="root",
                  DPE_VM_KERNEL=kernel, PYTHONDONTWRITEBYTECODE="1",
                  PS1=r"dpe-vm:\w\$ ", HISTFILE="/tmp/.dpe-vm-history")
    if parts.module:
        values["DPE_VM_MODULE"] = f"/{module_directory(parts)}/{MODULE}"
    if home.build:
        values["DPE_LIBRARY"] = str(home.bin.parent / "lib/libdpe.so.1")
        values["PYTHONPATH"] = ":".join(filter(
            None, [str(TOP / "lib/python"), values.get("PYTHONPATH")]))
    return values


def populate(root: Path, options: argparse.Namespace, home: Home, parts: Parts,
             terminal: Optional[os.terminal_size]) -> None:
    payload = root / PAYLOAD
    command = options.command or SHELL
    if options.no_share:
        command = [add_program(root, command[0], home), *command[1:]]
    elif (home.bin / "dpectl").exists():
        copy(home.bin / "dpectl", payload / "bin/dpectl")
    copy(parts.init, root / "init")
    write_list(payload / "modules", add_modules(payload, parts))
    write_list(payload / "argv", command)
    write_list(payload / "cwd", [] if options.no_share else [os.getcwd()])
    variables = environment(home, parts, options.kernel)
    write_list(payload / "environ", map("=".join, variables.items()))
    size = (terminal.lines, terminal.columns) if terminal else ()
    write_list(payload / "terminal", map(str, size))
    if options.monitor:
        (payload / "monitor").touch()
    # Whatever the umask, every user of the guest can reach dpectl.
    tool("chmod", "-R", "a+rX", str(root))
    (root / "tmp").mkdir(exist_ok=True)
    (root / "tmp").chmod(0o1777)


def pack(options: argparse.Namespace, home: Home, parts: Parts,
         terminal: Optional[os.terminal_size]) -> IO[bytes]:
    """Return a file without a name, so that no crash leaves it behind."""
    archive = tempfile.TemporaryFile()
    with tempfile.TemporaryDirectory(prefix="dpe-vm.") as name:
        root = Path(name)
        populate(root, options, home, parts, terminal)
        files = b"".join(bytes(path.relative_to(root)) + b"\0"
                         for path in sorted(root.rglob("*")))
        subprocess.run(["cpio", "--quiet", "-0o", "-H", "newc", "-R", "0:0"],
                       cwd=root, input=files, stdout=archive, check=True)
    return archive
