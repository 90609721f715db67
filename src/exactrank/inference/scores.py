"""The observed scores, K and Σd², as exact numbers in O(n log n)."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactrank.exact import Rational, simplest
from exactrank.inference.columns import Array
from exactrank.inference.inversions import smaller_before
from exactrank.inference.sample import Sample


@dataclass(frozen=True)
class PairCounts:
    """How the n(n−1)/2 pairs of observations divide; each pair is in exactly one class."""

    concordant: int
    discordant: int
    tied_x_only: int
    tied_y_only: int
    tied_both: int


def exact_dot(a: Array, b: Array) -> int:
    """Σab for integer arrays, summed in runs short enough that 64 bits cannot overflow."""
    largest = max(int(a.max()), -int(a.min()), 1) * max(int(b.max()), -int(b.min()), 1)
    run = (2**63 - 1) // largest
    if run == 0:
        return int(np.dot(a.ravel().astype(object), b.ravel().astype(object)))
    products = a.ravel().astype(np.int64, copy=False) * b.ravel().astype(np.int64, copy=False)
    return sum(np.add.reduceat(products, np.arange(0, a.size, min(run, a.size))).tolist())


def centred_ranks(sizes: Array) -> Array:
    """For each group along the last axis, the items below less those above: 2·midrank − (n+1)."""
    upto = np.cumsum(sizes, axis=-1)
    return np.asarray(2 * upto - sizes - upto[..., -1:])


def tied_pairs(sizes: Array) -> int:
    """The pairs that fall within a group."""
    return (exact_dot(sizes, sizes) - int(sizes.sum())) // 2


def spearman_score(sample: Sample) -> Rational:
    """Σd², the sum of the squared differences of the midranks."""
    a, b = centred_ranks(sample.x_sizes), centred_ranks(sample.y_sizes)
    if sample.table is not None:
        doubled = (a[:, None] - b).astype(object if sample.n > 10**9 else np.int64)
        return simplest(Fraction(exact_dot(doubled * doubled, sample.table), 4))
    assert sample.pairs is not None
    doubled = _at(a, sample.pairs[0], sample.n) - _at(b, sample.pairs[1], sample.n)
    return simplest(Fraction(exact_dot(doubled, doubled), 4))


def _at(ranks: Array, groups: Array, n: int) -> Array:
    return np.asarray(2 * groups - (n - 1) if len(ranks) == n else ranks[groups])


def kendall_counts(sample: Sample) -> tuple[PairCounts, Array, int]:
    """The classes of pairs; C_i for each pair (or each cell of a bare table); and ΣC_i²."""
    if sample.table is not None:
        each = cell_concordances(sample.table)
        wide = each.astype(object if sample.n > 10**9 else np.int64)
        twice, squares = exact_dot(each, sample.table), exact_dot(wide * wide, sample.table)
        both = tied_pairs(sample.table)
        if sample.pairs is not None:
            each = each.ravel()[sample.pairs[0] * each.shape[1] + sample.pairs[1]]
    else:
        each, both = _item_concordances(sample)
        twice, squares = int(each.sum()), exact_dot(each, each)
    x_only, y_only = tied_pairs(sample.x_sizes) - both, tied_pairs(sample.y_sizes) - both
    untied = sample.n * (sample.n - 1) // 2 - x_only - y_only - both
    concordant = (untied + twice // 2) // 2
    return PairCounts(concordant, untied - concordant, x_only, y_only, both), each, squares


def cell_concordances(tables: Array) -> Array:
    """C_i for an item in each cell of the tables that fill the last two axes."""
    return centred_ranks(centred_ranks(tables).swapaxes(-1, -2)).swapaxes(-1, -2)


def _item_concordances(sample: Sample) -> tuple[Array, int]:
    """C_i in the order of the input, and the number of pairs tied in both variables."""
    assert sample.pairs is not None
    n, (x, y) = sample.n, sample.pairs
    # Ties in one variable are broken by the other, so only discordant pairs become inversions.
    across = _break_ties(x, len(sample.x_sizes), y)
    up = _break_ties(y, len(sample.y_sizes), across)
    permutation = np.empty(n, np.int32 if n < 2**31 else np.int64)
    permutation[across] = up
    discordant = across + up - 2 * smaller_before(permutation[None])[0][up].astype(np.int64)
    each = (n - 1) - 2 * discordant
    for groups, sizes in ((x, sample.x_sizes), (y, sample.y_sizes)):
        if len(sizes) < n:
            each -= (sizes - 1)[groups]
    if n in (len(sample.x_sizes), len(sample.y_sizes)):
        return each, 0
    cells = np.empty(n, np.int64)
    cells[across] = x * len(sample.y_sizes) + y
    sizes = np.diff(np.flatnonzero(np.concatenate(([True], cells[1:] != cells[:-1], [True]))))
    if len(sizes) < n:
        each += np.repeat(sizes - 1, sizes)[across]
    return each, tied_pairs(sizes)


def _break_ties(groups: Array, count: int, then: Array) -> Array:
    """Distinct ranks from 0, by group, then by `then`, then by position."""
    n = len(groups)
    if count == n:
        return groups
    bits = (n - 1).bit_length()
    positions = np.arange(n)
    if 3 * bits <= 63:  # sorting packed keys is several times faster than an indirect sort
        order = _sorted((groups << bits | then) << bits | positions) & ((1 << bits) - 1)
    else:
        order = np.argsort(groups << bits | then, kind="stable")
    ranks = np.empty(n, np.int64)
    ranks[order] = positions
    return ranks


def kendall_scores(x: Array, y: Array) -> Array:
    """K for each row of `y`, a matrix of group numbers, against `x` or the same row of `x`."""
    m = y.shape[1]
    bits = max(int(y.max()), m).bit_length()
    mask = (1 << bits) - 1
    cells = _sorted(x.astype(np.int64) << bits | y)
    by_y = _sorted((cells & mask) << bits | np.arange(m))
    in_order = smaller_before(by_y & mask).sum(axis=1, dtype=np.int64)
    x_tied = _equal_pairs(np.sort(x)[None] if x.ndim == 1 else cells >> bits)
    tied = x_tied + _equal_pairs(by_y >> bits) - _equal_pairs(cells)
    return np.asarray(2 * in_order - m * (m - 1) // 2 - tied)


def _equal_pairs(rows: Array) -> Array:
    """The pairs of equal values in each ascending row."""
    positions = np.arange(1, rows.shape[1])
    starts = np.maximum.accumulate((rows[:, 1:] != rows[:, :-1]) * positions, axis=1)
    return np.asarray(positions.sum() - starts.sum(axis=1))


def _sorted(keys: Array) -> Array:
    keys.sort()
    return keys
