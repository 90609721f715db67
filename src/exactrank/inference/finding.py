"""What every method of finding a p-value hands back."""

from dataclasses import dataclass
from fractions import Fraction

from exactrank.inference.result import Decision


@dataclass(frozen=True)
class Finding:
    """A p-value as a float and as text, with what the method knows about it."""

    method: str
    value: float
    text: str
    exact: Fraction | None = None
    interval: tuple[float, float] | None = None
    resamples: int | None = None
    decision: Decision | None = None
    notes: tuple[str, ...] = ()
    warning: str | None = None
