# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Write first inputs for a fuzz target: seeds.py TARGET DIRECTORY."""
import gzip
import io
import json
import struct
import sys
from pathlib import Path
from typing import Any, Callable

import numpy as np

MATRIX = np.arange(-5, 7).reshape(3, 4)
# Last bytes, which pick options in file.c.
CHOICES = b"\x00\x01\x12\x21\x51\x89"


def saved(save: Callable[..., None], *args: Any, **arrays: Any) -> bytes:
    out = io.BytesIO()
    save(out, *args, **arrays)
    return out.getvalue()


def safetensors(dtype: str, size: int) -> bytes:
    header = json.dumps({
        "__metadata__": {"format": "pt"},
        "b": {"dtype": "U8", "shape": [2], "data_offsets": [0, 2]},
        "w": {"dtype": dtype, "shape": [2, 3],
              "data_offsets": [2, 2 + 6 * size]},
    }).encode() + b"  "
    return struct.pack("<Q", len(header)) + header + bytes(range(2 + 6 * size))


TEXTS = [
    "1 2 3\n4 5 6\n",
    "1\n2\n3\n",
    ",0,1\r\n0,1.5,-2e1\r\n1,true,x\r\n",
    'sep=;\nTitle\n"a\nb";id\n1,000;0,5;\n;;\n',
    "# note\n a b\nr0 1 2 # more\nr1 \u22123 nan\n",
    "index\tUnnamed: 0\ta\n0\t0\t1.234\n1\t1\t#N/A\ntotal\t1\t050\n",
]
TABLES = [
    "age,target,mean,sigma,read_sigma\n0,0,0.1,0.2,0\n0,25,25,1.4,0.1\n"
    "60,0,0,0.1,0\n60,25,19,1.5,0.3\n#",
    'sep=;\r\n;"Age (s)";Target [\u00b5S];Mean;Read sigma;Sigma\r\n'
    'a;86.400;9;9,5;0;"0,25"\r\n"b\nc";86.400;1 000,5;1e3;1;2\r\n;;\r\n#',
    "# age target mean sigma read_sigma\n1 1 \u22121 0 0\n\n1\t2  2 0 0\n#",
    "units: nS\ntarget (k\u03a9),mean_mS,sigma,unit,age,age_unit\n"
    "-,mS,,,h\n50,.02,9 uS,S,1,h\n% a\n9,.1,3,A1,60min # b\n#",
]
READINGS = [
    "level,age (s),resistance (kOhm)\n"
    + "0,0,90\n1,0,5\n0,9,80\n1,9,6\n" * 2 + "#",
    "# target conductance\n# uS nS\n1 900\n1 1.1uS\n5 5e3\n5 -1\n#",
    "Wafer\nlevel;conductance;unit\n" + "HRS;1,5;uS\n" * 20
    + "HRS;1.000;G0\nconductance;level\n90;LRS\n91;LRS\n#",
]
SEEDS = {
    "npy": [saved(np.save, array) for array in (
        MATRIX, MATRIX.astype(">f2"), MATRIX > 0, MATRIX[0].astype("u8"),
        np.asfortranarray(MATRIX.reshape(2, 3, 2), "f4"))],
    "npz": [saved(np.savez, w=MATRIX),
            saved(np.savez_compressed, b=MATRIX[0], w=MATRIX.T)],
    "safetensors": [safetensors("I8", 1), safetensors("BF16", 2),
                    safetensors("F32", 4)],
    "idx": [struct.pack(">HBB3I", 0, kind, 3, 2, 1, 2) + bytes(range(4 * size))
            for kind, size in ((8, 1), (11, 2), (14, 8))],
    "mtx": [b"%%MatrixMarket matrix " + text for text in (
        b"array real general\n% note\n2 2\n1\n2.5\n3e1\n-4\n",
        b"array integer skew-symmetric\n3 3\n1\n2\n3\n",
        b"coordinate integer general\n2 3 2\n1 3 7\n1 3 -2\n",
        b"coordinate pattern symmetric\n3 3 2\n2 1\n3 3\n")],
    "text": [text.encode(encoding) for text in TEXTS
             for encoding in ("utf-8", "utf-16")],
    "options": [
        b"dected", b"hamming:tau=2,sigma=1,rho=1,theta=3", b"l1:tau=4",
        b"rows=64,cols=32,tiles=8,levels=16,dac-bits=2,adc-bits=9,seed=7",
        b"program-sigma=0.01,read-sigma=1e-3,stuck-low=.1,stuck-high=0",
        b"shorts=0.002,drift=0.05,l1-errors=2,hamming-errors=1",
        b"cell=pcm,wire-ohms=0.35,adc-sigma=0.2,levels=7",
        b"cell=ideal,g-min=2.5,g-max=.1mS,wire-ohms=5,rows=16"],
    "cell": [table.encode(encoding) for table in TABLES
             for encoding in ("utf-8-sig", "utf-16")],
    "readings": [table.encode(encoding) for table in READINGS
                 for encoding in ("utf-8", "utf-16")],
    "fields": [b'1,234.5e-3;"a ""b"" c" d;0.2 mS\t(k\xe2\x84\xa6)|\xb5S #x',
               *(text.encode() for text in TEXTS)],
    "cost": [b"name,value,meaning\nadc_pj,1.56,a conversion\nadc_bits,8,\n#",
             b"name;value (fJ);unit\nadc_fj;2 fJ;fJ/op\nread (us);1;us\n#",
             b"Title\n;Name;Value\n0;dac_pj;0,5\n#",
             b"read_ns = 1e2 # a remark\nwrite_pj 300\n#"],
}
SEEDS["gzip"] = [gzip.compress(SEEDS[kind][-1], level)
                 for kind in ("npy", "npz", "safetensors", "mtx", "text")
                 for level in (0, 9)]


def main(target: str, directory: str) -> None:
    Path(directory).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[target]):
        for choice in CHOICES:
            path = Path(directory, f"seed-{number}-{choice}")
            path.write_bytes(seed + bytes([choice]))


if __name__ == "__main__":
    main(*sys.argv[1:])
