"""The reader against its plain twin. Values are compared as floats, so to the bit."""

import random
import re
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adsg_bench.datasets import DataError, streams

from . import plain

pytestmark = pytest.mark.slow

numbers = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False).map(repr),
    st.integers(-3, 3).map(str),
    st.tuples(
        st.sampled_from(["", "+", "-"]),
        st.text("0123456789", min_size=1, max_size=20),
        st.sampled_from(["", "."]),
        st.text("0123456789", max_size=20),
        st.sampled_from(["", "e5", "E-22", "e+023", "e-330"]),
    ).map("".join),
)
blanks = st.sampled_from([" ", "\t", "  "])


@st.composite
def lines(draw):
    indices = draw(st.lists(st.integers(0, 30), unique=True, max_size=5))
    tokens = [draw(numbers), *draw(st.sampled_from([[], ["qid:7"]]))]
    tokens += [f"{index}:{draw(numbers)}" for index in indices]
    return draw(blanks).join(tokens) + draw(st.sampled_from(["", " ", "#1:x", " # é"]))


def assert_agreement(read, content):
    try:
        expected = plain.parse(content)
    except plain.Refused as refusal:
        place = f", line {refusal.args[0]}" if refusal.args[0] else ""
        with pytest.raises(DataError, match=re.escape(f"data.svm{place}: ")) as error:
            read(content)
        assert "cannot read" not in str(error.value), "the cause is not named"
        return False
    assert plain.contents(read(content)) == expected
    return True


@settings(max_examples=150)
@given(
    st.lists(st.tuples(lines() | blanks, st.sampled_from(["\n", "\r\n", "\r"])), max_size=5),
    st.sampled_from([5, 64, 1 << 20]),
)
def test_generated_files(read, monkeypatch, rows, block):
    monkeypatch.setattr(streams, "BLOCK", block)
    assert_agreement(read, "".join(map("".join, rows)).encode())


def test_mutated_files(read, monkeypatch):
    rng = random.Random(0)
    pieces = [*"0123456789:.-+eE #\t\r\n,q\0\x0c", "\ufeff", "é", "qid:", "1e400", "9" * 19, ""]
    accepted = 0
    for _ in range(1000):
        text = list("+1 qid:3 1:0.5 12:1e-3\r\n-1 2:0.12345678901234567 3:4 # x\n2.5\n0 7:-.25")
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(4, len(text))
            text[place : place + rng.randint(0, 2)] = rng.choice(pieces)
        monkeypatch.setattr(streams, "BLOCK", rng.choice([7, 30, 4096]))
        accepted += assert_agreement(read, "".join(text).encode())
    assert 100 < accepted < 900


def test_values_are_pythons_to_the_bit(read):
    rng = random.Random(1)
    tokens = [
        *("5e-324", "2.4703282292062328e-324", "2.2250738585072011e-308", "1.7976931348623157e308"),
        *("9007199254740992", "9007199254740993", "9007199254740993e-22", "1e22", "1e23", "1e-23"),
        "1.00000000000000011102230246251565404236316680908203125",
        "1.00000000000000011102230246251565404236316680908203126",
        f"0.{'0' * 400}1e401",
        f"{2**64 + 5}",
        "1e00000000000000000001",
    ]
    for _ in range(50_000):
        (any_double,) = struct.unpack("d", struct.pack("Q", rng.randrange(1, 0x7FE << 52)))
        usual = rng.uniform(-1, 1) * 10 ** rng.randint(-25, 25)
        tokens += [repr(any_double), f"{usual:.{rng.randint(0, 19)}e}"]
    data = read("\n".join(f"{token} 1:{token}" for token in tokens))
    assert data.A.data.tolist() == data.y.tolist() == [float(token) for token in tokens]
