"""Which files are taken for a catalogue entry."""

import bz2
import io
import lzma
import shutil
import zipfile

import pytest

from adsg_bench.datasets import DataError, Source, describe, fetch, load


def downloads(cache):
    return sorted(path.name for path in cache.glob("downloads/*"))


@pytest.mark.parametrize(
    ("name", "file", "shape", "nonzeros"),
    [
        ("leukemia", "leu.bz2", (38, 7129), 270_902),
        ("a9a", "a9a", (32_561, 123), 451_592),
        ("w8a", "w8a", (49_749, 300), 579_586),
        ("a9a.t", "a9a.t", (16_281, 123), 225_731),
        ("mushrooms", "mushrooms", (8_124, 112), 170_604),
    ],
)
def test_real_entries(site, real_data, name, file, shape, nonzeros):
    packed = (real_data / f"{file.removesuffix('.bz2')}.bz2").read_bytes()
    site.files[file] = packed if file.endswith(".bz2") else bz2.decompress(packed)
    site.faults = [{"cut": 500_000}]
    source = Source(name=name)
    assert describe(source).download_bytes == len(site.files[file])
    data = load(source)
    assert (data.A.shape, data.A.nnz, data.kind, data.copy_of) == (shape, nonzeros, "real", name)
    assert load(source).checksum == data.checksum
    assert site.starts() == [None, "bytes=500000-"]
    assert (describe(source).cached, describe(source).download_bytes) == (True, 0)


def test_a_plain_entry_may_be_handed_over_compressed(real_data):
    assert fetch("A9A", real_data / "a9a.bz2").A.shape == (32_561, 123)
    with pytest.raises(DataError, match="wrong checksum for w8a"):
        fetch("w8a", real_data / "a9a.bz2")


@pytest.mark.parametrize(
    ("pinned", "body", "cause"),
    [
        (True, bz2.compress(b"1 1:1\n" * 3), "wrong checksum for tiny: sha256 .* expected"),
        (True, b"<html>Sign in</html>", "wrong checksum.*HTML page"),
        (False, b"<html>Sign in</html>", "line 1: this is an HTML page"),
        (False, bz2.compress(b"1 1:1\n" * 3)[:-5], "cut short"),
        (False, bz2.compress(b"1 1:1\n" * 2), "has 2 rows, but tiny has 3"),
        (False, b"1 0:1\n" * 3, "index 0"),
    ],
)
def test_a_wrong_file_is_set_aside_and_allows_no_fallback(site, tiny, cache, pinned, body, cause):
    if not pinned:
        tiny.change(sha256=None, size=None)
    site.files["tiny.bz2"] = body
    with pytest.raises(DataError, match=cause) as refusal:
        fetch("tiny")
    assert refusal.type is DataError
    assert downloads(cache) == []
    (aside,) = cache.glob("set-aside/*/*")
    assert (aside.read_bytes(), str(aside) in str(refusal.value)) == (body, True)
    site.files["tiny.bz2"] = tiny.body
    assert fetch("tiny").A.nnz == 4


def test_a_file_that_was_set_aside_is_usable_and_is_not_fetched_twice(site, tiny, cache):
    tiny.change(sha256=None, size=None)
    body = site.files["tiny.bz2"] = b"1 1:1 2:0.5\n" * 400_000
    with pytest.raises(DataError, match=r"has 400,000 rows.*`path`"):
        fetch("tiny")
    with pytest.raises(DataError, match=r"still offers.*`path`"):
        fetch("tiny")
    assert site.served < 1.3 * len(body)
    (aside,) = cache.glob("set-aside/*/*")
    assert load(Source(path=aside)).A.shape == (400_000, 2)


def test_an_unknown_checksum_is_recorded_and_then_enforced(site, tiny, cache):
    tiny.change(sha256=None, size=None)
    site.files["tiny.bz2"] = tiny.body
    fetch("tiny")
    assert downloads(cache) == ["tiny.bz2", "tiny.bz2.sha256"]
    shutil.rmtree(cache / "parsed-v1")
    (cache / "downloads/tiny.bz2").unlink()
    site.files["tiny.bz2"] = bz2.compress(b"1 1:1\n" * 3)
    with pytest.raises(DataError, match=r"wrong checksum.*delete .*tiny\.bz2\.sha256"):
        fetch("tiny")


def test_after_a_404_the_other_suffix_is_tried(site, tiny):
    site.files["tiny.xz"] = lzma.compress(tiny.text)
    assert fetch("tiny").A.nnz == 4
    assert [path for path, _ in site.requests] == ["/tiny.bz2", "/tiny.xz"]


def test_a_file_from_hand_serves_offline(tiny, tmp_path, cache):
    file = tmp_path / "download (1)"
    with pytest.raises(DataError, match="No such file"):
        fetch("tiny", file)
    file.write_bytes(tiny.body[:-5])
    with pytest.raises(DataError, match="wrong checksum"):
        fetch("tiny", file)
    file.write_bytes(tiny.body)
    fetch("tiny", file)
    assert file.read_bytes() == tiny.body
    file.unlink()
    shutil.rmtree(cache / "parsed-v1")
    assert describe(Source(name="tiny")).download_bytes == 0
    assert load(Source(name="tiny"), offline=True).A.nnz == 4


def test_a_newer_name_does_not_hide_a_users_file(tmp_path, monkeypatch):
    assert Source.parse("E2006.train").name == "e2006"
    for file in ("SUSY", "a9a.t", "a9a"):
        (tmp_path / file).touch()
    source = Source(name="susy", test="a9a.t").resolved(tmp_path)
    assert (source.path.samefile(tmp_path / "SUSY"), source.test.path.name) == (True, "a9a.t")
    monkeypatch.chdir(tmp_path)
    assert (Source.parse("a9a.t").name, Source.parse("a9a").name) == (None, "a9a")


def test_fetch_takes_names_only(tmp_path):
    with pytest.raises(DataError, match="did you mean 'leukemia'"):
        fetch("leu")
    with pytest.raises(DataError, match="generated"):
        fetch("digits-sparse", tmp_path)


@pytest.mark.parametrize(("labels", "cause"), [(800, None), (799, "800 rows, but 799 labels")])
def test_dorotheas_archive(site, labels, cause):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("DOROTHEA/dorothea_train.data", "2 70 \r\n" + "1 \r\n" * 799)
        archive.writestr("DOROTHEA/dorothea_train.labels", "1\r\n" + "-1\r\n" * (labels - 1))
    site.files["dorothea.zip"] = content.getvalue()
    if cause:
        with pytest.raises(DataError, match=cause):
            fetch("dorothea")
        return
    data = fetch("dorothea")
    assert (data.A.shape, data.A.sum(), data.y.sum()) == ((800, 100_000), 801, -798)
    assert data.A.indices[:3].tolist() == [1, 69, 0]
