"""The twins share the methods' draws, so the draws are checked here."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from adsg_bench.solvers import sampling

from .cases import make_problem


def assert_distributed(values, weights):
    counts = np.bincount(values, minlength=len(weights))
    assert stats.chisquare(counts, len(values) * weights / weights.sum()).pvalue > 1e-4


def test_every_nice_set_is_equally_likely():
    sets = np.concatenate(list(sampling.subsets(np.random.default_rng(0), 6, 20_000, 3)))
    counts = Counter(map(frozenset, sets.tolist()))
    assert {len(members) for members in counts} == {3}
    assert len(counts) == 20
    assert stats.chisquare(list(counts.values())).pvalue > 1e-4


def test_rows_and_blocks_are_uniform_over_all_chunks(monkeypatch):
    monkeypatch.setattr(sampling, "_CHUNK", 999)
    chunks = list(
        sampling.batches(np.random.default_rng(0), make_problem(7, 3), 5000, 2, np.arange(3))
    )
    rows, blocks = (np.concatenate(part) for part in zip(*chunks, strict=True))
    assert rows.shape == (5000, 2)
    assert_distributed(rows.ravel(), np.ones(7))
    assert_distributed(blocks, np.ones(3))


def test_weighted_rows_follow_their_weights():
    weights = np.array([1.0, 5, 2, 0.2])
    assert_distributed(sampling.weighted_rows(np.random.default_rng(0), weights)(20_000), weights)


@pytest.mark.parametrize("theta", [1.0, 1 + 1e-13, 1.4])
def test_the_snapshot_is_drawn_in_proportion_to_theta_to_the_sigma(theta):
    rng = np.random.default_rng(0)
    sigmas = [sampling.geometric_index(rng, 6, np.log(theta)) - 1 for _ in range(10_000)]
    assert_distributed(sigmas, theta ** np.arange(6))


@pytest.mark.parametrize(
    ("order", "each_once", "repeats"),
    [
        ("replacement", False, False),
        ("reshuffled", True, False),
        ("shuffled_once", True, True),
        ("stored", True, True),
    ],
)
def test_the_orders_of_an_epoch(order, each_once, repeats):
    epochs = sampling.epochs(np.random.default_rng(0), 50, order)
    first, second = next(epochs).tolist(), next(epochs).tolist()
    assert (sorted(first) == list(range(50)), first == second) == (each_once, repeats)
    assert (first == sorted(first)) == (order == "stored")
