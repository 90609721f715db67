"""The options of a test, checked once, before any work."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactrank.errors import InputError, check_choice, check_integer
from exactrank.exact import Level, to_level
from exactrank.null import AUTO_WORK, Limits, Statistic

ALTERNATIVES = ("two-sided", "greater", "less")
TWO_SIDED_RULES = ("double", "absolute")
METHODS = ("auto", "exact", "edgeworth", "monte-carlo", "normal", "t")
INTERVALS = ("asymptotic", "bootstrap")


@dataclass(frozen=True)
class Options:
    """See `exactrank.kendall` for the meaning of each field."""

    statistic: Statistic
    alternative: str
    method: str
    two_sided: str
    mid_p: bool
    alpha: Fraction | None
    confidence: Fraction
    interval: str | None
    interval_tau: str
    resamples: int | None
    seed: int
    limits: Limits
    resampling_limits: Limits

    @classmethod
    def checked(
        cls,
        statistic: Statistic,
        *,
        interval: str | None,
        alternative: str = "two-sided",
        method: str = "auto",
        two_sided: str = "double",
        mid_p: bool = False,
        alpha: Level | None = None,
        confidence: Level = 0.95,
        interval_tau: str = "b",
        resamples: int | None = None,
        seed: int = 0,
        max_work: float | None = None,
        max_memory: float | None = None,
    ) -> "Options":
        """Validate the users' keywords."""
        check_choice("method", method, METHODS)
        if statistic == "kendall" and method == "t":
            raise InputError("method 't' is for Spearman's test only; Kendall's has 'normal'")
        if interval is not None:
            check_choice("interval", interval, INTERVALS)
        if statistic == "spearman" and interval == "asymptotic":
            raise InputError("interval 'asymptotic' is for Kendall's tau only; use 'bootstrap'")
        if not isinstance(mid_p, bool | np.bool_):
            raise InputError(f"mid_p must be True or False; got {mid_p!r}")
        limits = Limits.checked(max_work, max_memory)
        return cls(
            statistic=statistic,
            alternative=check_choice("alternative", alternative, ALTERNATIVES),
            method=method,
            two_sided=check_choice("two_sided", two_sided, TWO_SIDED_RULES),
            mid_p=bool(mid_p),
            alpha=None if alpha is None else to_level(alpha),
            confidence=to_level(confidence, "confidence"),
            interval=interval,
            interval_tau=check_choice("interval_tau", interval_tau, ("a", "b")),
            resamples=None if resamples is None else check_integer("resamples", resamples, 1),
            seed=check_integer("seed", seed, 0),
            limits=Limits.checked(max_work, max_memory, default_work=AUTO_WORK)
            if method == "auto"
            else limits,
            # Lowering a limit is how to ask for an approximation, so it must not refuse one.
            resampling_limits=Limits(
                max(limits.work, Limits.work), max(limits.memory, Limits.memory)
            ),
        )
