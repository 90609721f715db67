"""Hypothesis strategies for tie patterns."""

from itertools import pairwise

from hypothesis import strategies as st


@st.composite
def patterns(draw, n, max_groups=None):
    """A tie pattern of n items with at least two groups."""
    groups = draw(st.integers(2, min(n, max_groups or n)))
    cuts = draw(st.permutations(range(1, n)))[: groups - 1]
    return tuple(b - a for a, b in pairwise([0, *sorted(cuts), n]))


@st.composite
def pattern_pairs(draw, least=2, most=7, max_groups=None):
    """Two tie patterns of the same n."""
    n = draw(st.integers(least, most))
    return draw(patterns(n, max_groups)), draw(patterns(n, max_groups))
