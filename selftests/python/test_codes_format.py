# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Encoded matrices are a stored format.

These tests follow Documentation/codes.rst, share no code with lib/ecc, and pin
the cells of a few rows for good.
"""
import itertools
import random
import subprocess

import pytest


def encode(code, levels, row, max_sample=384):
    """Return the check cells that dpectl appends to a row."""
    done = subprocess.run(
        ["dpectl", "encode", "--code", code, "--levels", str(levels),
         "--max-sample", str(max_sample), "-"],
        input=" ".join(map(str, row)), text=True, capture_output=True,
        check=True)
    cells = [int(word) for word in done.stdout.split()]
    assert cells[:len(row)] == row
    return cells[len(row):]


def random_row(levels, data_cols):
    return random.Random(data_cols).choices(range(levels), k=data_cols)


def primes(least):
    return (n for n in itertools.count(max(least, 3))
            if all(n % d for d in range(2, int(n ** 0.5) + 1)))


def weights(q, modulus, odd=False):
    found = []
    while (q - 1) * sum(found) < modulus - 1:
        j = len(found)
        found.append((q ** (j + 1) + (-1) ** j) // (q + 1)
                     if odd and q % 2 == 0 else q ** j)
    return found


def spell(value, q, places):
    digits = []
    for weight in reversed(places):
        digits.insert(0, min(value // weight, q - 1))
        value -= digits[0] * weight
    assert value == 0
    return digits


def dot(cells, locators, power=1):
    return sum(c * a ** power for c, a in zip(cells, locators))


def fixed_checks(code, q, row):
    k, detect = len(row), code in ("secded", "dected")
    odd = detect and q > 2
    double = code in ("dec", "dected")
    for base in primes(5) if double else itertools.count(3, 2):
        modulus = base * (1 + odd)
        places = weights(q, modulus, odd)
        if base // 2 - len(places) >= k:
            break
    locators = [a for a in range(1, modulus // 2 + 1, 1 + odd)
                if a not in places and modulus - a not in places][:k]
    checks = spell(-dot(row, locators) % modulus, q, places)
    if double:
        tail = spell(dot(row + checks, locators + places, 3) % modulus, q,
                     places)
        checks += tail if odd else tail + [sum(tail) % 2]
    return checks + [sum(row + checks) % 2] if detect and q == 2 else checks


@pytest.mark.parametrize("code", ["sec", "secded", "dec", "dected"])
def test_fixed_schemes(code):
    for q, k in [(2, 3), (2, 110), (3, 15), (4, 3), (4, 21), (4, 49), (4, 118),
                 (6, 12), (7, 1), (8, 10), (8, 111), (16, 117), (255, 300),
                 (256, 1000)]:
        row = random_row(q, k)
        assert encode(code, q, row) == fixed_checks(code, q, row)


def powers_of_primitive(p, h):
    """Return every power of x, as coefficients with the constant first."""
    one = [1] + [0] * (h - 1)
    for number in itertools.count(1):
        c = [number // p ** i % p for i in range(h)]
        powers = [one]
        for _ in range(p ** h - 1):
            last = powers[-1]
            powers.append([(a + last[-1] * b) % p
                           for a, b in zip([0] + last[:-1], c)])
        if powers.pop() == one and one not in powers[1:]:
            return powers


def assert_word(row, checks, q, p, h, roots):
    """The roots' equations leave one choice for the check symbols."""
    places = weights(q, p)
    count = len(checks) // len(places)
    symbols = [dot(checks[v::count], places) for v in range(count)]
    assert all(symbol < p for symbol in symbols)
    word = symbols + row
    if 0 in roots:
        assert sum(word) % p == 0
        word = word[1:]
    powers = powers_of_primitive(p, h)
    for root, i in itertools.product(filter(None, roots), range(h)):
        assert sum(y * powers[j * root % len(powers)][i]
                   for j, y in enumerate(word)) % p == 0


@pytest.mark.parametrize("code, q, k, p, h, roots, check_cols", [
    ("berlekamp:tau=2", 16, 4, 13, 1, [1, 3], 2),
    ("berlekamp:tau=3", 16, 119, 13, 3, [1, 3, 5], 9),
    ("berlekamp:tau=1,sigma=2", 6, 8, 5, 2, [1, 3], 4),
    ("hamming:tau=2", 4, 108, 389, 1, range(4), 20),
    ("hamming:tau=1,rho=2", 4, 500, 509, 1, range(4), 20),
    ("hamming:tau=1,theta=1", 8, 5, 7, 1, range(2), 2),
    ("hamming:tau=2,theta=1", 4, 117, 3, 5, range(4), 11),
    ("hamming:tau=2,sigma=1,theta=5", 16, 100, 11, 2, range(5), 9),
])
def test_cyclic_schemes(code, q, k, p, h, roots, check_cols):
    row = random_row(q, k)
    checks = encode(code, q, row)
    assert len(checks) == check_cols
    assert_word(row, checks, q, p, h, roots)


def level_checks(q, tau, row):
    p = next(primes(2 * max(len(row), tau) + 1))
    sums = [spell(dot(row, itertools.count(1), 2 * v + 1) % p, q,
                  weights(q, p)) for v in range(tau)]
    return [digit for place in zip(*sums) for digit in place]


@pytest.mark.parametrize("q, k, tau, sigma, last", [
    (4, 88, 4, 0, "hamming:tau=4,theta=4"),
    (4, 94, 3, 1, "hamming:tau=3,sigma=1,theta=5"),
    (16, 112, 4, 0, "berlekamp:tau=4"),
    (2, 100, 2, 0, "dec"),
])
def test_recursive(q, k, tau, sigma, last):
    row = random_row(q, k)
    level = level_checks(q, tau, row)
    level += [sum(row + level) % 2] * sigma
    assert (encode(f"recursive:tau={tau},sigma={sigma}", q, row)
            == level + encode(last, q, level))


def test_recursive_repeats_a_short_row():
    assert encode("recursive:tau=3", 2, [1, 0]) == [1, 0] * 6


@pytest.mark.parametrize("code, q, checks", [
    ("parity", 4, "1"),
    ("sec", 3, "11020"),
    ("secded", 4, "0012"),
    ("dec", 4, "232011000"),
    ("dected", 2, "0011110011100011"),
    ("dected", 4, "00121111"),
    ("recursive:tau=3", 4, "211303211010223132132011000100"),
    ("recursive:tau=2,sigma=1", 3, "0100111200101022020"),
    ("berlekamp:tau=3,sigma=1", 16, "5ba0b60"),
    ("l1:tau=4", 8, "7335772000001405307512011011"),
    ("l1:tau=1,sigma=2", 16, "92ea"),
    ("hamming:tau=2", 4, "02011130323010130010"),
    ("hamming:tau=1,rho=2", 16, "1290a6600101"),
    ("hamming:tau=3,theta=1", 4, "01020110001121122"),
])
def test_golden_cells(code, q, checks):
    row = [(j * j + j // 3) % q for j in range(40)]
    assert "".join(f"{cell:x}" for cell in encode(code, q, row)) == checks
