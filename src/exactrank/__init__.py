"""Kendall's and Spearman's rank tests of independence, done exactly."""

import importlib
from typing import TYPE_CHECKING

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
from exactrank.symbolic import derive, verify

if TYPE_CHECKING:
    from exactrank.tables.auditing.check import audit
    from exactrank.tables.request import table

# These names load their modules on first use, which keeps `import exactrank` quick.
_LAZY = {
    "audit": "exactrank.tables.auditing.check",
    "table": "exactrank.tables.request",
}

__all__ = [
    "ApproximationWarning",
    "CriticalValue",
    "Distribution",
    "InputError",
    "KendallResult",
    "LimitError",
    "NearTieWarning",
    "Result",
    "audit",
    "derive",
    "kendall",
    "kendall_from_counts",
    "kendall_null",
    "spearman",
    "spearman_from_counts",
    "spearman_null",
    "table",
    "verify",
]


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module 'exactrank' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})
