"""What the chooser and the algorithms exchange."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Generic, TypeVar

_Result = TypeVar("_Result", covariant=True)

Counts = Mapping[int, int]
"""The number of pairings at each raw score; zeros may be left in."""

Cumulative = Mapping[int, Fraction]
"""Pr(raw score ≤ cut) for each cut that was asked for."""

KERNEL_START = 1e8
"""The work charged for loading Numba, so that small jobs stay in plain Python."""


@dataclass(frozen=True)
class Plan(Generic[_Result]):
    """One way to do a job: its estimated operations and peak bytes, and the call that does it."""

    route: str
    work: float
    memory: float
    run: Callable[[], _Result]
    sharded: bool = False


@dataclass(frozen=True)
class Sharding:
    """Where a sharded count saves its state, and where its shards run.

    With `automatic` and no `checkpoint`, a long job saves to the cache folder until it ends.
    """

    checkpoint: Path | None = None
    scheduler: Any = None
    automatic: bool = False
