import bz2
import gzip
import lzma
import subprocess
import sys

import pytest

from adsg_bench.datasets import DataError, Source, load, streams

pytestmark = pytest.mark.slow

CLEAN = "1 1:0.5 3:0.001\n-1 2:2\n1\n-1 1:-1 3:1\n"
MATRIX = [[0.5, 0, 0.001], [0, 2, 0], [0, 0, 0], [-1, 0, 1]]
HALVES = CLEAN[:9].encode(), CLEAN[9:].encode()
PACKERS = {"bz2": bz2.compress, "gz": gzip.compress, "xz": lzma.compress}

SAVED_AS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "joined files with marks": "".join(f"\ufeff{line}" for line in CLEAN.splitlines(True)),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": f"\ufeff{CLEAN}".encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "utf-16 in gz": gzip.compress(CLEAN.replace("\n", "\r\n").encode("utf-16")),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(" ", "\t"),
    "spaces": CLEAN.replace(" ", "  ").replace("\n", " \n "),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n \t\n"),
    "comments": "# 1:2\n" + CLEAN.replace("\n", "# 9:9, é\n"),
    "comment in a code page": f"# Größe\n{CLEAN}".encode("cp1252"),
    "qid": "1 qid:3 1:0.5 3:0.001\n-1 QID:12345678901234567890 2:2\n1 qid:1\n-1 1:-1 3:1\n",
    "no last newline": CLEAN.rstrip(),
    "spellings": "+1 1:.5 3:1E-3\n-1.0 02:+2.\n1e0\n-1 1:-10e-1 3:1.00000000000000000000000\n",
    "zero-based": "1 0:0.5 2:0.001\n-1 1:2\n1\n-1 0:-1 2:1\n",
    "unsorted": "1 3:0.001 1:0.5\n-1 2:2\n1\n-1 3:1 1:-1\n",
    "stored zeros": "1 1:0.5 2:0 3:0.001\n-1 2:2 3:-0.0\n1 1:1e-999\n-1 1:-1 3:1\n",
    **{name: pack(CLEAN.encode()) for name, pack in PACKERS.items()},
    **{f"{name} streams": b"".join(map(pack, (*HALVES, b""))) for name, pack in PACKERS.items()},
    "padded xz streams": b"".join(lzma.compress(half) + bytes(8) for half in HALVES),
}


@pytest.fixture(params=[3, 1 << 20], ids=["tiny blocks", "one block"])
def _any_block(request, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK", request.param)


@pytest.mark.usefixtures("_any_block")
@pytest.mark.parametrize("way", SAVED_AS)
def test_a_file_as_people_save_it_is_the_clean_file(read, way):
    data = read(SAVED_AS[way])
    assert data.A.toarray().tolist() == MATRIX
    assert data.y.tolist() == [1, -1, 1, -1]
    assert data.checksum == read(CLEAN).checksum


@pytest.mark.usefixtures("_any_block")
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("-1 1:2.5e-012:0.75", "'1:2.5e-012:0.75': two colons"),
        ("+1 1:1 1:2", "index 1 is repeated"),
        ("+1 2:1 1:0 2:0", "index 2 is repeated"),
        ("+1 2147483649:1", "limit of 2,147,483,647"),
        (f"+1 {2**64 + 1}:1", "limit of 2,147,483,647"),
        ("+1 -1:1", "whole number"),
        ("+1 1.5:1", "whole number"),
        ("+1 1:0,5", "'1:0,5': the value has a decimal comma"),
        ("+1 1:nan", "NaN"),
        ("+1 1:-Inf", "infinite"),
        ("NaN 1:1", "the label 'NaN' is NaN"),
        ("+1 1:1e999", "too large"),
        ("1e999 1:1", "too large"),
        ("+1 1:1_000", "not a number"),
        ("+1 1:1e", "not a number"),
        ("+1 1: 2", "the value is missing"),
        ("+1 1:1 7", "'7': expected index:value"),
        ("+1 1:1 qid:2", "right after the label"),
        ("1,3 1:1", "multi-label"),
        (" 1:1 2:1", "no label"),
        ("1:2 1:1", "XGBoost's label:weight"),
        ("-1:0.5 4:1", "XGBoost's label:weight"),
        ("spam 1:1", "the label 'spam' is not a number"),
        ("1,0.5,2", "CSV"),
        ("label;x;y", "CSV"),
        ("1\t0.5\t2", "CSV"),
        ("<!DOCTYPE html>", "HTML"),
        ("+1 1:−2", "U+2212 MINUS SIGN"),
        ("+1 1:2\xa03:1", "U+00A0 NO-BREAK SPACE"),
        ("\0\0\0\0", "binary"),
    ],
)
def test_a_wrong_line_is_named_with_its_cause(read, line, cause):
    with pytest.raises(DataError) as refusal:
        read(f"# first\r\n\r\n+1 1:0.5\r\n{line}\r\n+1 also wrong\r\n")
    assert "data.svm, line 4: " in str(refusal.value)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"# nothing\n\n", "only comments"),
        (b"1\n2\n", "no line has a feature"),
        (b"2 3 2\n0 1:1\n1 2:1\n", "line 1: '2 3 2' looks like a header"),
        (b"% iris\n@RELATION iris\n", "ARFF"),
        (b"@RELATION iris\n", "ARFF"),
        (b"PK\x03\x04\x14\0", "zip archive"),
        (b"\x28\xb5\x2f\xfd\0", "zstd"),
        (gzip.compress(bz2.compress(b"1 1:1\n"), mtime=0), "compressed twice"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("1 1:1\n1 1:25".encode("utf-16")[:-1], "line 2: .* not text"),
    ],
)
def test_a_file_of_another_kind_is_recognised(read, content, cause):
    with pytest.raises(DataError, match=cause):
        read(content)


@pytest.mark.parametrize("pack", PACKERS.values())
def test_cut_or_damaged_compression_is_never_taken_for_the_end(read, cache, pack):
    whole = pack(CLEAN.encode())
    with pytest.raises(DataError, match="cut short"):
        read(whole[:-5])
    with pytest.raises(DataError, match="damaged"):
        read(whole + b"??" + whole[2:])
    assert not [path for path in cache.rglob("*") if path.is_file() and path.suffix != ".lock"]


@pytest.mark.usefixtures("_any_block")
def test_index_base(read):
    declared = {"columns": 3, "index_base": 1}
    assert read("+1 2:5", **declared).A.toarray().tolist() == [[0, 5, 0]]
    with pytest.raises(DataError, match="line 2: index 0"):
        read("+1 2:5\n+1 0:5", **declared)
    with pytest.raises(DataError, match=r"line 2: index 4.* declared 3 columns"):
        read("+1 2:5\n+1 4:5", **declared)
    assert read("+1 2:5").A.toarray().tolist() == [[0, 5]]
    assert read("+1 2:5", index_base=0).A.toarray().tolist() == [[0, 0, 5]]
    assert read("+1 2:5\n+1 0:7").A.toarray().tolist() == [[0, 0, 5], [7, 0, 0]]
    with pytest.raises(DataError, match="line 1: index 3, counted from 0"):
        read("+1 3:5\n+1 0:7", columns=3)


def test_rows_times_columns_may_pass_32_bits(read):
    summary = read("1\n" * 49_999 + "1 50000:1\n").summary()
    assert (summary["rows"], summary["columns"], summary["density"]) == (50_000, 50_000, 4e-10)


def test_the_largest_index(read):
    assert read("1 2147483647:1").A.shape == (1, 2**31 - 1)
    with pytest.raises(DataError, match="limit of 2,147,483,647 columns"):
        read("1 0:1 2147483647:1")


def test_a_line_may_span_blocks_up_to_the_limit(read, monkeypatch):
    line = "1 " + " ".join(f"{j}:1" for j in range(1, 400_001))
    assert read(line).A.nnz == 400_000
    monkeypatch.setattr(streams, "LONGEST_LINE", 1 << 20)
    with pytest.raises(DataError, match="line 2: the line is longer than the limit of 1 MiB"):
        read(f"1 1:1\n{line}")


def test_a_path_that_is_no_file(tmp_path):
    with pytest.raises(DataError, match="is a folder"):
        load(Source(path=tmp_path))
    with pytest.raises(DataError, match=r"gone\.svm: no such file$"):
        load(Source(path=tmp_path / "gone.svm"))
    with pytest.raises(DataError, match="did you mean 'rcv1'"):
        load(Source.parse("rvc1"))


def test_a_python_without_lzma_or_bz2_refuses_only_their_files(tmp_path):
    for suffix, pack in PACKERS.items():
        (tmp_path / f"data.{suffix}").write_bytes(pack(CLEAN.encode()))
    script = """
import sys
for name in ("lzma", "_lzma", "bz2", "_bz2"):
    sys.modules[name] = None
from adsg_bench.datasets import DataError, Source, load
for suffix in ("gz", "xz", "bz2"):
    try:
        print(load(Source(path=f"data.{suffix}")).A.nnz)
    except DataError as error:
        print(error)
"""
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    gz, xz, bzip = output.splitlines()
    assert gz == "5"
    assert "built without the module lzma" in xz
    assert "built without the module bz2" in bzip
