# SPDX-License-Identifier: GPL-2.0-only OR MIT
# docutils comes without type annotations.
# mypy: disable-error-code="import"
"""Directives for the parts of the manual whose source is the code.

``.. c-header:: PATH`` documents a header from its kernel-doc comments.
``.. dpectl-commands::`` documents dpectl from its command table.
"""

import re
import subprocess
import textwrap
from pathlib import Path
from typing import Any, Iterator

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import nested_parse_with_titles

# A comment in the first column, and the code up to the next one or a gap.
COMMENTED = re.compile(r"^/\*(\*?)((?s:.*?))\*/\n((?:(?!/\*).+\n)*)", re.M)
PARAMETER = re.compile(r"^@(\w+): (.*(?:\n\t.*)*)", re.M)


def uncomment(comment: str) -> str:
    return re.sub(r"^ \* ?", "", comment, flags=re.M).strip()


def inline(text: str) -> str:
    """Turn kernel-doc's marks into reStructuredText, on one line."""
    text = re.sub(r"([*|`\\]|_\b)", r"\\\1", " ".join(text.split()))
    text = re.sub(r"@(\w+(?:\.\w+)?)", r"*\1*", text)
    text = re.sub(r"\b(dpe_\w+)\(\)", r":c:func:`\1`", text)
    return re.sub(r"\bstruct (dpe_\w+)", r":c:struct:`\1`", text)


def prose(text: str) -> Iterator[str]:
    for paragraph in filter(None, text.strip("\n").split("\n\n")):
        if paragraph.startswith("\t"):
            yield "::\n\n" + textwrap.indent(paragraph.expandtabs(), " ")
        elif paragraph.startswith("Return: "):
            yield ":returns: " + inline(paragraph.removeprefix("Return: "))
        else:
            yield inline(paragraph)


def directive(head: str, blocks: list[str]) -> str:
    return f".. c:{head}\n\n" + textwrap.indent("\n\n".join(blocks), "   ")


def kernel_doc(comment: str, code: str) -> str:
    head, _, rest = comment.partition("\n\n")
    name, summary = re.split(r" -\s", head.split("\n@")[0], maxsplit=1)
    members = PARAMETER.findall(head)
    blocks = [inline(summary[0].upper() + summary[1:]) + "."]

    if name.endswith("()"):
        blocks += [f":param {n}: {inline(text)}" for n, text in members]
        prototype = " ".join(code.split(";")[0].split())
        return directive(f"function:: {prototype}", [*blocks, *prose(rest)])

    blocks += ["::\n\n" + textwrap.indent(code.expandtabs(), "   ")]
    blocks += [f"``{n}``\n   {inline(text)}" for n, text in members]
    return directive(name.replace(" ", ":: "), [*blocks, *prose(rest)])


def header_doc(source: str) -> Iterator[str]:
    for starred, comment, code in COMMENTED.findall(source):
        text = uncomment(comment)
        macros = re.findall(r"^#define (\w+) ", code, re.M)
        if starred:
            yield kernel_doc(text, code)
        elif macros:
            names = ("\n" + " " * len(".. c:macro:: ")).join(macros)
            yield directive(f"macro:: {names}", list(prose(text)))
        elif code.startswith("enum "):
            name = code.split()[1]
            yield kernel_doc(f"enum {name} - {text.rstrip('.')}", code)
        elif not text.startswith("SPDX"):
            yield from prose(text)


class Generated(SphinxDirective):
    def parse(self, text: str, source: str) -> list[nodes.Node]:
        self.env.note_dependency(source)
        section = nodes.section()
        section.document = self.state.document
        lines = StringList(text.splitlines(), source)
        nested_parse_with_titles(self.state, lines, section)
        return list(section.children)


class CHeader(Generated):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        path = Path(self.env.srcdir).parent / self.arguments[0]
        return self.parse("\n\n".join(header_doc(path.read_text())), str(path))


class DpectlCommands(Generated):
    def run(self) -> list[nodes.Node]:
        gendoc = self.config.gendoc
        text = subprocess.check_output([gendoc, "rst"], text=True)
        return self.parse(text, gendoc)


def setup(app: Any) -> dict[str, bool]:
    app.add_config_value("gendoc", "", "env")
    app.add_directive("c-header", CHeader)
    app.add_directive("dpectl-commands", DpectlCommands)
    return {"parallel_read_safe": True}
