"""A result in words: rows of a label and a text, laid out as plain text or as HTML."""

import html
import textwrap
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactrank.exact import exact_text, short_text, significant
from exactrank.null import Design

if TYPE_CHECKING:
    from exactrank.inference.result import Decision, Interval, Result

Rows = Iterator[tuple[str, str]]

TITLES = {"kendall": "Kendall's rank test", "spearman": "Spearman's rank test"}
METHOD_NAMES = {
    "exact": "exact",
    "edgeworth": "Edgeworth series",
    "monte-carlo": "Monte Carlo",
    "normal": "normal curve",
    "t": "Student's t",
    "tail-bound": "tail bound from the cumulants",
}
# Reports keep to ASCII, so that `print` works in every console and code page.
_SCORES = {"kendall": "K", "spearman": "sum d^2"}
_SHORT_DENOMINATOR = 10**10
_WIDTH = 96


def as_text(result: "Result") -> str:
    """The report as aligned lines."""
    rows = list(_rows(result))
    margin = max(len(label) for label, _ in rows) + 4
    lines = [
        textwrap.fill(
            text,
            _WIDTH,
            initial_indent=f"  {label}".ljust(margin),
            subsequent_indent=" " * margin,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for label, text in rows
    ]
    return "\n".join([_title(result), *lines])


def as_html(result: "Result") -> str:
    """The report as a table, for notebooks."""
    left = 'style="text-align: left"'
    rows = "".join(
        f"<tr><th {left}>{html.escape(label)}</th><td {left}>{html.escape(text)}</td></tr>"
        for label, text in _rows(result)
    )
    return f"<table><caption {left}><b>{html.escape(_title(result))}</b></caption>{rows}</table>"


def fields_text(item: Any, names: Sequence[str]) -> str:
    """A repr of some fields, in which no number is too long or too small to show."""
    parts = []
    for name in names:
        value = getattr(item, name)
        if name == "pvalue" and value < 1e-300:
            parts.append(f"{name}={item.pvalue_text.removeprefix('< ')}")
        elif isinstance(value, Fraction) and value.denominator > 10**40:
            parts.append(f"{name}=<Fraction near {significant(value)}>")
        else:
            parts.append(f"{name}={value!r}")
    return f"{type(item).__name__}({', '.join(parts)})"


def tie_summary(design: Design) -> dict[str, dict[str, int]]:
    """For each variable: its distinct values, its tied groups, their items, and the largest."""
    return {
        name: {
            "distinct": len(pattern),
            "groups": len(pattern) - pattern.count(1),
            "values": design.n - pattern.count(1),
            "largest": max(pattern),
        }
        for name, pattern in (("x", design.x_ties), ("y", design.y_ties))
    }


def coefficient_name(design: Design) -> str:
    """What the coefficient of a design is called."""
    return "r_s" if design.statistic == "spearman" else "tau-b" if design.tied else "tau"


def _title(result: "Result") -> str:
    omitted = f" ({result.omitted:,} more left out for a missing value)" if result.omitted else ""
    return f"{TITLES[result.test]}, n = {result.n:,}{omitted}"


def _rows(result: "Result") -> Rows:
    if result.design is None or result.score is None:
        yield "Undefined", 'a value is missing; nan_policy="omit" leaves out the incomplete pairs'
        return
    yield "Estimate", _estimate(result)
    if result.interval is not None:
        yield _interval(result.interval, _places(result.n))
    yield "Mid-p-value" if result.mid_p else "p-value", _pvalue(result)
    yield "Alternative", _alternative(result)
    yield "Method", _method(result, result.design)
    score = f"{_SCORES[result.test]} = {short_text(result.score)}"
    if (pairs := getattr(result, "pairs", None)) is not None:
        tied = pairs.tied_x_only + pairs.tied_y_only + pairs.tied_both
        score += (
            f" (pairs: {pairs.concordant:,} concordant, {pairs.discordant:,} discordant,"
            f" {tied:,} tied)"
        )
    yield "Score", f"{score}; z = {result.z:.4f}"
    yield "Ties", _ties(result.design)
    if result.decision is not None:
        yield from _decision(result, result.design, result.decision)
    for note in result.notes:
        yield "Note", note


def _places(n: int) -> int:
    """Enough decimal places to show a coefficient's standard error, which is near 1/√n."""
    return max(4, len(str(n)) // 2 + 2)


def _estimate(result: Any) -> str:
    layout = f".{_places(result.n)}f"
    text = f"{coefficient_name(result.design)} = {result.statistic:{layout}}"
    if result.test == "spearman" or not result.design.tied:
        return text
    return f"{text} (tau-a = {result.tau_a:{layout}}, tau-c = {result.tau_c:{layout}})"


def _interval(interval: "Interval", places: int) -> tuple[str, str]:
    how = "from Kendall's variance estimate"
    if interval.method == "bootstrap":
        how = f"bootstrap, {interval.resamples:,} resamples, seed {interval.seed}"
    about = " for tau-a" if interval.coefficient == "tau-a" else ""
    return (
        f"{short_text(100 * interval.confidence)}% interval",
        f"{interval.low:.{places}f} to {interval.high:.{places}f}{about} (approximate: {how})",
    )


def _pvalue(result: "Result") -> str:
    if result.pvalue_exact is not None:
        return _with_fraction(result.pvalue_exact, result.pvalue_text)
    text = f"{result.pvalue_text} (approximate"
    if result.method == "monte-carlo" and result.pvalue_interval is not None:
        low, high = (significant(Fraction(limit), 3) for limit in result.pvalue_interval)
        text += f"; 99% interval {low} to {high}"
    return f"{text})"


def _with_fraction(value: Fraction, text: str) -> str:
    short = 1 < value.denominator < _SHORT_DENOMINATOR
    return f"{text} (exactly {exact_text(value)})" if short else text


def _alternative(result: "Result") -> str:
    if result.alternative != "two-sided":
        sign = "positive" if result.alternative == "greater" else "negative"
        return f"{sign} association (one-sided)"
    if result.two_sided == "double":
        return "two-sided (twice the smaller tail)"
    return "two-sided (scores at least as far from the null mean)"


def _method(result: "Result", design: Design) -> str:
    if result.exact:
        return "exact, given the ties" if design.tied else "exact"
    text = f"approximate: {METHOD_NAMES[result.method]}"
    if result.method == "monte-carlo":
        return f"{text}, {result.resamples:,} random pairings, seed {result.seed}"
    return f"{text} on {result.n - 2:,} degrees of freedom" if result.method == "t" else text


def _ties(design: Design) -> str:
    if not design.tied:
        return "none"
    parts = []
    for name, ties in tie_summary(design).items():
        groups = f"{ties['groups']:,} group{'s' if ties['groups'] > 1 else ''}"
        found = f"{ties['values']:,} values in {groups}" if ties["groups"] else "none"
        parts.append(f"{name}: {found}")
    return "; ".join(parts)


def _decision(result: "Result", design: Design, decision: "Decision") -> Rows:
    verdict = "reject" if decision.reject else "do not reject"
    basis = "" if result.exact else " (on the approximate p-value)"
    short = decision.alpha.denominator < _SHORT_DENOMINATOR
    alpha = short_text(decision.alpha) if short else significant(decision.alpha, 20)
    yield "Decision", f"{verdict} independence at alpha = {alpha}{basis}"
    if decision.method is None or decision.attained is None:
        return
    name = coefficient_name(design)
    places = _places(result.n)
    rules = [
        f"{_SCORES[result.test]} {'>=' if side > 0 else '<='} {short_text(score)} ({name} "
        f"{'>=' if side == design.direction else '<='} {design.coefficient(score).fixed(places)})"
        for side, score in ((-1, decision.lower), (1, decision.upper))
        if score is not None
    ]
    level = significant(Fraction(decision.attained))
    if isinstance(decision.attained, Fraction):
        mark, level = "", _with_fraction(decision.attained, level)
    else:
        mark = f" (approximate: {METHOD_NAMES[decision.method]})"
    yield "Rejects at", (" or ".join(rules) or "no score: none is rare enough") + mark
    yield "Attained level", level + mark
