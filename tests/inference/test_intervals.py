"""Confidence intervals."""

import numpy as np
import pytest
from scipy import stats

from exactrank import InputError, kendall, kendall_from_counts, spearman, spearman_from_counts
from exactrank.inference.intervals import pair_coefficients, table_coefficients

X, NOISE = np.random.default_rng(0).normal(size=(2, 40))
Y = (X + NOISE).round(1)


@pytest.mark.parametrize("name", ["tau-a", "tau-b", "r_s"])
def test_coefficients_of_resamples(name):
    x, y = np.random.default_rng(1).integers(0, 9, size=(2, 5, 70))
    tables = np.zeros((5, 9, 9), np.int64)
    np.add.at(tables, (np.arange(5)[:, None], x, y), 1)
    test = spearman if name == "r_s" else kendall
    field = "tau_a" if name == "tau-a" else "statistic"
    expected = [getattr(test(a, b, method="normal"), field) for a, b in zip(x, y, strict=True)]
    assert pair_coefficients(x, y, name) == pytest.approx(expected)
    assert table_coefficients(tables, name) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("ours", "theirs"), [(kendall, stats.kendalltau), (spearman, stats.spearmanr)]
)
def test_the_bootstrap_agrees_with_a_plain_one(ours, theirs):
    picks = np.random.default_rng(5).integers(40, size=(1500, 40))
    values = [theirs(X[pick], Y[pick]).statistic for pick in picks]
    interval = ours(X, Y, method="normal", interval="bootstrap", confidence=0.8).interval
    assert tuple(interval) == pytest.approx(np.quantile(values, [0.1, 0.9]), abs=0.015)
    assert interval.standard_error == pytest.approx(np.std(values), rel=0.08)
    assert (interval.method, interval.resamples, interval.seed) == ("bootstrap", 9999, 0)


def test_the_bootstrap_of_a_large_table_agrees_with_the_known_error_of_phi():
    counts = np.array([[3, 1], [1, 3]]) * 10**12
    for test in (kendall_from_counts, spearman_from_counts):
        interval = test(counts, method="normal", interval="bootstrap").interval
        assert interval.standard_error == pytest.approx(np.sqrt(0.75 / 8e12), rel=0.03)
        assert interval.low < 0.5 < interval.high


def test_the_bootstrap_is_seeded():
    def run(**seed):
        return tuple(
            spearman(X, Y, method="t", interval="bootstrap", resamples=199, **seed).interval
        )

    assert run() == run(seed=0) != run(seed=1)


@pytest.mark.parametrize("kind", ["asymptotic", "bootstrap"])
def test_a_one_sided_interval_shares_an_end_with_a_two_sided_one(kind):
    def run(**keywords):
        return tuple(
            kendall(X, Y, method="normal", interval=kind, resamples=999, **keywords).interval
        )

    low, high = run(confidence=0.9)
    assert run(alternative="greater") == (low, 1)
    assert run(alternative="less") == (-1, high)


def test_an_interval_stays_within_the_range_of_tau():
    assert kendall([1, 2, 3, 4], [1, 2, 4, 3]).interval.high == 1
    assert kendall([1, 2, 3, 4], [1, 2, 4, 3], interval=None).interval is None


@pytest.mark.parametrize("kind", ["asymptotic", "bootstrap"])
def test_an_interval_without_width_gets_a_caution(kind):
    result = kendall(range(12), range(12), interval=kind)
    assert tuple(result.interval) == (1, 1)
    assert "understates the uncertainty" in result.notes[-1]


def test_constant_resamples_are_counted():
    result = spearman([1, 2, 3], [1, 3, 2], interval="bootstrap")
    left_out = int(result.notes[0].split()[4].replace(",", ""))
    assert left_out == pytest.approx(9999 / 9, rel=0.1)


def test_too_few_resamples_for_the_confidence():
    assert spearman(X, Y, method="t", interval="bootstrap", resamples=39).interval.resamples == 39
    with pytest.raises(InputError, match="resamples is too small"):
        spearman(X, Y, method="t", interval="bootstrap", resamples=38)
