"""From the tails of any null distribution to a p-value and a rejection region."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from exactrank.exact import Rational
from exactrank.inference.options import Options
from exactrank.null import Design, Distribution

Probability = Any
"""A Fraction, or for approximations an mpmath number, which has no least exponent."""

Tail = Callable[[Rational, int, bool], Probability]
"""``tail(score, side, mid)``: Pr(T ≥ score) for side 1 and Pr(T ≤ score) for side −1; with `mid`,
only half of Pr(T = score) is counted."""


class Region(NamedTuple):
    """Reject at scores ≤ `lower` or ≥ `upper`, which have the probability `attained`."""

    lower: Rational | None
    upper: Rational | None
    attained: Probability


def exact_tail(whole: Distribution) -> Tail:
    """The tails of an exact distribution."""

    def tail(score: Rational, side: int, mid: bool) -> Fraction:
        mass = whole.tail(score, "greater" if side == whole.design.direction else "less")
        return mass - whole.pmf(score) / 2 if mid else mass

    return tail


def scores_needed(design: Design, score: Rational, options: Options) -> list[Rational]:
    """The scores at which `pvalue` asks for tails."""
    if options.alternative == "two-sided" and options.two_sided == "absolute":
        return sorted(set(mirrored(design, score)))
    return [score]


def mirrored(design: Design, score: Rational) -> list[Rational]:
    """The score and its image across the null mean, in ascending order."""
    return sorted([score, 2 * design.mean - score])


def sides(design: Design, alternative: str) -> tuple[int, ...]:
    """The sides of the score's distribution that speak for the alternative."""
    sign = design.direction
    return {"two-sided": (-1, 1), "greater": (sign,), "less": (-sign,)}[alternative]


def pvalue(tail: Tail, design: Design, score: Rational, options: Options) -> Probability:
    """The p-value of a score; it may exceed 1 when two tails overlap."""
    mid = options.mid_p
    if options.alternative != "two-sided":
        return tail(score, sides(design, options.alternative)[0], mid)
    if options.two_sided == "double":
        return 2 * min(tail(score, -1, mid), tail(score, 1, mid))
    low, high = mirrored(design, score)
    if low == high and mid:  # the one score is in both tails, and only half of it counts
        return 1 - (tail(score, 1, False) - tail(score, 1, True))
    return tail(low, -1, mid) + tail(high, 1, mid)


def region(
    tail: Tail,
    design: Design,
    count: int,
    score_at: Callable[[int], Rational],
    options: Options,
    within: Callable[[Probability, Fraction], bool],
) -> Region:
    """Of `count` ascending scores, those whose p-value is `within` the level."""
    alpha = options.alpha
    assert alpha is not None

    def rejects(score: Rational, side: int) -> bool:
        if options.alternative == "two-sided" and options.two_sided == "absolute":
            outward = side * (score - design.mean) >= 0
            return outward and within(pvalue(tail, design, score, options), alpha)
        return within(tail(score, side, options.mid_p), alpha / len(tested))

    tested = sides(design, options.alternative)
    edges = {side: innermost(count, score_at, side, partial(rejects, side=side)) for side in tested}
    attained = sum(tail(score, side, False) for side, score in edges.items() if score is not None)
    return Region(edges.get(-1), edges.get(1), min(attained, 1))


def innermost(
    count: int, score_at: Callable[[int], Rational], side: int, rejects: Callable[[Rational], bool]
) -> Rational | None:
    """Going inward from one end of `count` ascending scores, the last that `rejects`."""
    found = None
    low, high = 0, count  # a lattice can be too long for the bisect module
    while low < high:
        middle = (low + high) // 2
        score = score_at(middle if side < 0 else count - 1 - middle)
        if rejects(score):
            found, low = score, middle + 1
        else:
            high = middle
    return found
