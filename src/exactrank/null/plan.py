"""What the chooser and the algorithms exchange."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Generic, TypeVar

_Result = TypeVar("_Result", covariant=True)
_Next = TypeVar("_Next")

Counts = Mapping[int, int]
"""The number of pairings at each raw score; zeros may be left in."""

Cumulative = Mapping[int, Fraction]
"""Pr(raw score ≤ cut) for each cut that was asked for."""

TRANSFORM = 900
"""The work per point and prime of turning values at roots of unity into counts."""


@dataclass(frozen=True)
class Plan(Generic[_Result]):
    """One way to do a job: its estimated operations and peak bytes, and the call that does it."""

    route: str
    work: float
    memory: float
    run: Callable[[], _Result]
    compiled: bool = False
    sharded: bool = False

    def then(self, finish: Callable[[_Result], _Next], work: float = 0) -> "Plan[_Next]":
        """This plan, followed by a step of that much work on its result."""
        return Plan(
            self.route,
            self.work + work,
            self.memory,
            lambda: finish(self.run()),
            self.compiled,
            self.sharded,
        )


@dataclass(frozen=True)
class Sharding:
    """Where a sharded count saves its state, and where its shards run.

    With `automatic` and no `checkpoint`, a long job saves to the cache folder until it ends.
    """

    checkpoint: Path | None = None
    scheduler: Any = None
    automatic: bool = False
