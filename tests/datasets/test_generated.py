import subprocess
import sys

import numpy as np
import pytest
from pydantic import ValidationError
from sklearn.datasets import load_digits
from sklearn.linear_model import LogisticRegression

from adsg_bench.datasets import DataError, Source, describe, load, standins
from adsg_bench.datasets.catalogue import CATALOGUE

pytestmark = pytest.mark.slow


def test_digits_sparse_follows_its_definition():
    source, digits = Source(name="digits-sparse"), load_digits()
    promised, data = describe(source), load(source, offline=True)
    neighbours = [((r, c), (r, c + 1)) for r in range(8) for c in range(7)]
    neighbours += [((r, c), (r + 1, c)) for r in range(7) for c in range(8)]
    features = [
        {(p, q, image[p], image[q]) for p, q in neighbours if image[p] or image[q]}
        for image in digits.images
    ]
    assert data.A.shape == (1797, len(set().union(*features)))
    assert (promised.rows, promised.columns, promised.nonzeros) == (*data.A.shape, data.A.nnz)
    some = features[:40]
    cosines = [[len(a & b) / np.sqrt(len(a) * len(b)) for a in some] for b in some]
    np.testing.assert_allclose((data.A[:40] @ data.A[:40].T).toarray(), cosines, atol=1e-14)
    np.testing.assert_array_equal(data.y, np.where(digits.target <= 4, 1, -1))


@pytest.mark.parametrize("name", standins.IMITATIONS)
def test_a_stand_in_has_the_width_and_density_of_its_original(name):
    entry, source = CATALOGUE[name], Source(name=f"synthetic-{name}")
    promised, data = describe(source), load(source, offline=True)
    assert (data.kind, data.copy_of) == ("synthetic stand-in", None)
    assert data.A.shape == (promised.rows, entry.columns)
    assert data.A.nnz / promised.rows == pytest.approx(entry.nonzeros / entry.rows, rel=0.08)
    assert data.A.has_canonical_format
    assert data.A.data.all()
    regression = entry.site.endswith("regression")
    classes = pytest.approx(promised.rows, rel=0.01) if regression else 10 if name == "mnist" else 2
    assert len(np.unique(data.y)) == classes


@pytest.mark.parametrize(
    ("name", "file"),
    [("rcv1", "rcv1-like"), ("url", "url-4k"), ("dorothea", "dorothea-train"), ("w8a", "w8a")],
)
def test_a_stand_in_has_the_skew_of_real_data(real_data, name, file):
    def shares(A):
        return np.sort(np.bincount(A.indices, minlength=10_000))[::-1].cumsum()[:10_000] / A.nnz

    real = load(Source(path=real_data / f"{file}.bz2")).A
    imitation = load(Source(name=f"synthetic-{name}", rows=real.shape[0])).A
    assert np.abs(shares(imitation) - shares(real)).max() < 0.1


def test_a_stand_in_is_seeded_and_can_be_learnt(monkeypatch, tmp_path):
    monkeypatch.setattr(standins, "_SLAB_NONZEROS", 20_000)
    source = Source(name="synthetic-avazu", rows=4000, columns=5000)
    data = load(source)
    assert (data.A.shape, set(np.diff(data.A.indptr))) == ((4000, 5000), {15})
    model = LogisticRegression().fit(data.A[:3000], data.y[:3000])
    assert 0.7 < model.score(data.A[3000:], data.y[3000:]) < 0.99
    monkeypatch.setenv("ADSG_BENCH_CACHE", str(tmp_path / "another machine"))
    assert load(source).checksum == data.checksum
    assert load(source.model_copy(update={"seed": 1})).checksum != data.checksum


def test_a_stand_ins_limits():
    full = describe(Source(name="synthetic-avazu", rows="full"))
    assert (full.rows, full.cached) == (14_596_137, False)
    with pytest.raises(DataError, match="the limit is 2,147,483,647"):
        load(Source(name="synthetic-avazu", rows=10**9))
    with pytest.raises(DataError, match="at least 741 columns"):
        load(Source(name="synthetic-rcv1", columns=50))
    for name, entry in standins.ORIGINALS.items():
        least = min(entry.columns, round(10 * entry.nonzeros / entry.rows))
        assert load(Source(name=name, rows=1, columns=least)).A.shape == (1, least)


@pytest.mark.parametrize(
    ("name", "shrink", "shape", "per_row"),
    [
        ("avazu", 1000, (14_596, 1000), 15),
        ("kdd2010", 1000, (19_264, 1130), 9),
        ("url", 1000, (2396, 3232), 115.6),
        ("url", 20_000, (120, 162), 40.5),
        ("kddb", 3000, (6421, 9963), 29.4),
        ("rcv1", 20, (1012, 2362), 74),
        ("gisette", 10, (600, 500), 500),
        ("mnist", 10, (6000, 78), 19.5),
    ],
)
def test_shrinking_keeps_the_proportions_and_the_rows_that_fit(name, shrink, shape, per_row):
    source = Source(name=f"synthetic-{name}", shrink=shrink)
    promised, A = describe(source), load(source).A
    assert A.shape == (promised.rows, promised.columns) == shape
    assert A.nnz / shape[0] == pytest.approx(per_row, rel=0.08)


@pytest.mark.parametrize("name", standins.ORIGINALS)
def test_every_stand_in_shrinks_to_its_last_row(name):
    height = standins.ORIGINALS[name].rows
    for rows in (1, 2, 7, 30):
        A = load(Source(name=name, shrink=height / rows)).A
        A.check_format()
        assert (A.shape[0], A.has_canonical_format) == (rows, True)
        assert np.isfinite(A.data).all()
    with pytest.raises(DataError, match="leaves none"):
        load(Source(name=name, shrink=height + 1))


def test_mrbcds_lasso():
    source = Source(name="mrbcd-lasso")
    data = load(source, instance=3)
    A = data.A.toarray()
    covariance = A.T @ A / 2000
    assert (A.shape, data.kind, source.per_trial) == ((2000, 1000), "synthetic", True)
    assert np.diag(covariance).mean() == pytest.approx(1, abs=0.05)
    assert covariance[np.triu_indices(1000, 1)].mean() == pytest.approx(0.5, abs=0.05)
    theta, (residual,), *_ = np.linalg.lstsq(A[:, :60], data.y)
    assert np.abs(np.abs(theta[:50]) - 1.5).max() < 0.62
    assert np.abs(theta[50:]).max() < 0.12
    assert residual / 1940 == pytest.approx(1, abs=0.1)
    assert load(source, instance=3).checksum == data.checksum != load(source, instance=4).checksum


@pytest.mark.parametrize(
    ("name", "lengths"),
    [("uniform", [30, 30, 30]), ("intermediate", [1, 8, 31]), ("extreme", [500, 3, 3])],
)
def test_approxs_instances(name, lengths):
    source = Source(name=f"approx-{name}", normalize="rows")
    A = load(source).A
    assert np.diff(A.indptr)[[0, 499, 999]].tolist() == lengths
    assert (A.shape, A.nnz) == ((1000, 1000), describe(source).nonzeros)
    np.testing.assert_allclose((A**2).sum(axis=1), 1)


@pytest.mark.parametrize(
    ("text", "name", "label"),
    [
        ("RCV1", "rcv1", "rcv1"),
        ("./rcv1", None, "rcv1"),
        ("data/My set.v2.SVM.bz2", None, "My set.v2"),
        ("train.test", None, "train.test"),
        (".gz", None, ".gz"),
    ],
)
def test_a_name_or_a_path(text, name, label):
    assert (Source.parse(text).name, Source.parse(text).label) == (name, label)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "either a name or a path"),
        ({"name": "news-20"}, "did you mean 'news20'"),
        ({"name": "my.svm"}, "goes under `path`"),
        ({"name": "rcv1", "shrink": 10}, "`shrink` is for"),
        ({"name": "rcv1", "columns": 10}, "`columns` is for"),
        ({"name": "rcv1", "index_base": 0}, "`index_base` is for"),
        ({"path": "my.svm", "seed": 1}, "`seed` is for"),
    ],
)
def test_a_key_that_would_do_nothing_is_refused(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        Source(**keys)


def test_describing_data_imports_nothing_heavy():
    script = (
        "import sys\n"
        "from adsg_bench.datasets import Source, describe, names\n"
        "assert len([describe(Source(name=name)) for name in names()]) > 30\n"
        "assert not {'numba', 'scipy', 'pandas', 'sklearn', 'pyarrow'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
