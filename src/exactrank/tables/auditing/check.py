"""The `audit` function."""

import os
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import TypeVar

from exactrank.errors import InputError, check_choice
from exactrank.null import AUTO_WORK, STATISTICS, Limits
from exactrank.reading import read_grid
from exactrank.tables.auditing.convention import (
    ROUNDINGS,
    RULES,
    Convention,
    Expected,
    Overrides,
    best_conventions,
    candidates,
    fits,
    level_of,
)
from exactrank.tables.auditing.findings import Finding, judge
from exactrank.tables.auditing.printed import Case, Entry, read_printed
from exactrank.tables.auditing.reference import Reference
from exactrank.tables.auditing.report import Audit
from exactrank.tables.scales import SCALES, check_digits

_Choice = TypeVar("_Choice")


def audit(
    statistic: str,
    file: str | os.PathLike[str],
    *,
    sides: int | None = None,
    rule: str | None = None,
    scale: str | None = None,
    rounding: str | None = None,
    digits: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    max_work: float | None = None,
    max_memory: float | None = None,
) -> Audit:
    """Check a printed table of critical values against the exact ones.

    The convention under which most cells are right is taken, within whatever the keywords fix.

    Parameters
    ----------
    statistic : "kendall" or "spearman".
    file : CSV, TSV, space-separated text or .xlsx, with a row per n and a column per level.
    sides : 1 or 2.
    rule : "inclusive" to reject at the entry and beyond (≥), or "strict" only beyond it (>).
    scale : "coefficient" (τ or r_s) or "score" (K or Σd²).
    rounding, digits : "rounded" or "truncated", and the decimal places.
    sheet, encoding, delimiter, decimal : how to read the file; detected by default.
    max_work, max_memory : cells past these limits are not checked; by default 1e10 and 2e9.
    """
    name = check_choice("statistic", statistic, STATISTICS)
    fixed = Overrides(
        _optional("sides", sides, (1, 2)),
        _optional("rule", rule, RULES),
        _optional("scale", scale, SCALES),
        _optional("rounding", rounding, ROUNDINGS),
        check_digits(digits),
    )
    if fixed.scale == "score" and (fixed.rounding or fixed.digits):
        raise InputError("rounding and digits apply to the coefficient scale, not to scores")
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"file must be the path of a table; got a {type(file).__name__}")
    limits = Limits.checked(max_work, max_memory, default_work=AUTO_WORK)
    grid = read_grid(file, sheet=sheet, encoding=encoding, delimiter=delimiter)
    entries, notes = read_printed(grid, _optional("decimal", decimal, (".", ",")))

    conventions = list(candidates(entries, fixed))
    columns = {entry.levels: entry for entry in entries}.values()
    levels = sorted({level_of(entry, c) / c.sides for entry in columns for c in conventions})
    reference = Reference(name, dict.fromkeys(entry.case for entry in entries), levels, limits)
    reached = [entry for entry in entries if entry.case in reference.designs]
    filled = [entry for entry in reached if entry.value is not None]
    convention, *equally_good = best_conventions(filled, conventions, reference)
    unchecked = tuple(
        _unchecked(entry, convention)
        for entry in entries
        if entry.value is not None and entry.case not in reference.designs
    )
    if not filled:
        return Audit(grid.name, name, "undecided", None, (), 0, (), (), unchecked, tuple(notes))

    cells = [Expected(entry, convention, reference) for entry in reached]
    findings = _findings(cells, reference)
    wrong = tuple(finding for finding in findings if finding.printed is not None)
    believed = any(fixed) or fits([cell for cell in cells if cell.entry.value is not None])
    return Audit(
        source=grid.name,
        statistic=name,
        verdict="no convention" if not believed else "wrong" if wrong else "right",
        convention=convention,
        equally_good=tuple(equally_good),
        checked=len(filled),
        wrong=wrong,
        empty=tuple(finding for finding in findings if finding.printed is None),
        unchecked=unchecked,
        notes=(*notes, *_coarseness(cells if believed else [])),
    )


def _optional(name: str, value: object, choices: Collection[_Choice]) -> _Choice | None:
    return None if value is None else check_choice(name, value, choices)


def _unchecked(entry: Entry, convention: Convention) -> Finding:
    alternative = "two-sided" if convention.sides == 2 else entry.case.alternative
    alpha = level_of(entry, convention)
    return Finding(
        entry.case.n, alpha, alternative, entry.value, None, None, "not checked", entry.row
    )


def _findings(cells: Sequence[Expected], reference: Reference) -> list[Finding]:
    """The wrong cells, and the empty ones for which a test exists, in the file's order."""
    faulty: dict[Case, list[Expected]] = defaultdict(list)
    for cell in cells:
        if cell.critical.score is not None if cell.entry.value is None else not cell.met:
            faulty[cell.entry.case].append(cell)
    findings = [
        judge(cell, distribution)
        for case, distribution in reference.distributions(faulty)
        for cell in faulty[case]
    ]
    return sorted(findings, key=lambda finding: finding.row)


def _coarseness(cells: Sequence[Expected]) -> list[str]:
    """A note on right cells whose rounding hides the difference between two decisions."""
    merged = sum(
        cell.shown(cell.critical.score) == cell.shown(cell.critical.boundary)
        for cell in cells
        if cell.met and cell.critical.score is not None
    )
    if not merged:
        return []
    return [
        f"In {merged} of the right cells, the values on both sides of the decision print alike; "
        "more places would keep them apart."
    ]
