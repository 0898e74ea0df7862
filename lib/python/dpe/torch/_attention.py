# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A name that networks saved by 1.1.0 refer to; see _layers._blank()."""
Attention = None
