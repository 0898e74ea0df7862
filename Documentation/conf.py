# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Sphinx settings. Build with ``make docs``."""

import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path[:0] = [str(HERE / "sphinx"), str(HERE.parent / "lib" / "python")]

project = "dpe"
release = version = (HERE.parent / "VERSION").read_text().strip()

extensions = ["generated", "sphinx.ext.autodoc"]
highlight_language = "none"
# Smart quotes would turn the two hyphens of an option into a dash.
smartquotes = False

html_show_copyright = False
html_copy_source = False
html_theme_options = {"page_width": "1100px", "fixed_sidebar": False}
