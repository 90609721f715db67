"""How much work and memory an exact count may take, and the refusal past that."""

import math
import numbers
from dataclasses import dataclass

from exactrank.errors import InputError

WORK_PER_SECOND = 1e9
"""Operations are weighted so that two cores do about this many a second."""

AUTO_WORK = 1e10
EXACT_WORK = 3e11
MEMORY = 2e9


@dataclass(frozen=True)
class Limits:
    """The most operations and bytes that a job may be estimated to need."""

    work: float = EXACT_WORK
    memory: float = MEMORY

    @classmethod
    def checked(
        cls, max_work: float | None, max_memory: float | None, *, default_work: float = EXACT_WORK
    ) -> "Limits":
        """Validate the users' `max_work` and `max_memory`; None takes the default."""
        return cls(
            _positive("max_work", max_work, default_work),
            _positive("max_memory", max_memory, MEMORY),
        )


def _positive(name: str, value: object, default: float) -> float:
    if value is None:
        return default
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) > 0:
        raise InputError(f"{name} must be a positive number, or inf for no limit; got {value!r}")
    return min(float(value), math.inf)
