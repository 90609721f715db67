"""Kendall's and Spearman's rank tests of independence, done exactly."""

from exactrank.errors import ApproximationWarning, InputError, LimitError
from exactrank.inference import (
    KendallResult,
    NearTieWarning,
    Result,
    kendall,
    kendall_from_counts,
    spearman,
    spearman_from_counts,
)
from exactrank.null import CriticalValue, Distribution, kendall_null, spearman_null

__all__ = [
    "ApproximationWarning",
    "CriticalValue",
    "Distribution",
    "InputError",
    "KendallResult",
    "LimitError",
    "NearTieWarning",
    "Result",
    "kendall",
    "kendall_from_counts",
    "kendall_null",
    "spearman",
    "spearman_from_counts",
    "spearman_null",
]
