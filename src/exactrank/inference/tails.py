"""From the tails of any null distribution to a p-value and a rejection region."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from exactrank.exact import Rational
from exactrank.inference.options import Options
from exactrank.null import Design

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


def scores_needed(design: Design, score: Rational, options: Options) -> list[Rational]:
    """The scores at which `pvalue` asks for tails."""
    if options.alternative == "two-sided" and options.two_sided == "absolute":
        return sorted({score, 2 * design.mean - score})
    return [score]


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
    distance = abs(score - design.mean)
    if distance == 0 and mid:  # the one score is in both tails, and only half of it counts
        return 1 - (tail(score, 1, False) - tail(score, 1, True))
    return tail(design.mean - distance, -1, mid) + tail(design.mean + distance, 1, mid)


def region(
    tail: Tail,
    design: Design,
    scores: Sequence[Rational],
    options: Options,
    within: Callable[[Probability, Fraction], bool],
) -> Region:
    """The ascending `scores` whose p-value is `within` the level, as a critical score a side."""
    alpha = options.alpha
    assert alpha is not None

    def rejects(score: Rational, side: int) -> bool:
        if options.alternative == "two-sided" and options.two_sided == "absolute":
            outward = side * (score - design.mean) >= 0
            return outward and within(pvalue(tail, design, score, options), alpha)
        return within(tail(score, side, options.mid_p), alpha / len(tested))

    tested = sides(design, options.alternative)
    edges: dict[int, Rational] = {}
    if -1 in tested and (count := bisect_left(scores, True, key=lambda s: not rejects(s, -1))):
        edges[-1] = scores[count - 1]
    if 1 in tested and (i := bisect_left(scores, True, key=lambda s: rejects(s, 1))) < len(scores):
        edges[1] = scores[i]
    attained = sum(tail(score, side, False) for side, score in edges.items())
    return Region(edges.get(-1), edges.get(1), min(attained, 1))
