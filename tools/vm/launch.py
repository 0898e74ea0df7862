# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What the dpe-vm script starts. Isolated Python has no path of its own."""
import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parent))
    from dpe_vm.main import main

    sys.exit(main(sys.argv[1:]))
