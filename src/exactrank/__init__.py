"""Kendall's and Spearman's rank tests of independence, done exactly."""

from exactrank.errors import ApproximationWarning, InputError, LimitError
from exactrank.null import CriticalValue, Distribution, kendall_null, spearman_null

__all__ = [
    "ApproximationWarning",
    "CriticalValue",
    "Distribution",
    "InputError",
    "LimitError",
    "kendall_null",
    "spearman_null",
]
