"""exactrank verify: prove or refute a formula."""

import re
from pathlib import Path
from typing import Literal

import click

from exactrank.cli.derive import assumption_options
from exactrank.cli.output import REFUTED, UNDECIDED, choose_format, emit, json_text, output_options
from exactrank.symbolic import verify

_FORMATS = ("text", "json")
_STATUS = {"proved": 0, "refuted": REFUTED, "undecided": UNDECIDED}
_OPTION = re.compile(r"--([a-z][a-z-]+(=.*)?)?|-h|-o.*|-", re.DOTALL)
# No argument can hold a NUL, so it can hide a formula's leading minus sign from Click.
_SHIELD = "\0"


class _Verify(click.Command):
    """Takes an argument such as -n(n-1)/4 as a formula, not as a run of flags."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        shielded = [
            _SHIELD + argument
            if argument.startswith("-")
            and not _OPTION.fullmatch(argument)
            and before not in ("-o", "--output")
            else argument
            for before, argument in zip(["", *args], args, strict=False)
        ]
        try:
            return super().parse_args(ctx, shielded)
        except click.UsageError as error:
            raise click.UsageError(error.format_message().replace(_SHIELD, ""), ctx) from None


@click.command("verify", cls=_Verify)
@click.argument("quantity")
@click.argument("formula")
@assumption_options
@output_options(_FORMATS)
def command(
    quantity: str,
    formula: str,
    ties: bool,
    ties_in: Literal["x", "y"] | None,
    non_null: bool,
    format_name: str | None,
    output: Path | None,
) -> int:
    """Prove or refute a formula for a moment of a rank statistic.

    QUANTITY is mean(T), var(T), moment(T, k) (central), cumulant(T, k) or cov(T, U), under H₀
    unless --non-null is given. T and U are K, tau (τ_a), discordant, rho (r_s), D2 (Σd²) or
    RS (ΣR_iS_i).

    FORMULA is plain text or simple LaTeX in n; put it in quotes. With ties, sum(t(t-1)) and
    sum(u^3-u) are sums over X's and Y's groups of equal values.

    \b
    Examples:
      exactrank verify "var(K)" "n(n-1)(2n+5)/18"
      exactrank verify "var(rho)" '\\frac{1}{N-1}' --ties
      exactrank verify "var(K)" "(n(n-1)(2n+5) - sum(t(t-1)(2t+5)))/18" --ties-in x
      exactrank verify "mean(K)" "n(n-1)tau/2" --non-null

    Exit status: 0 proved, 1 refuted, 2 bad input or past a limit, 3 undecided.
    """
    chosen = choose_format(format_name, output, _FORMATS)
    quantity, formula = quantity.removeprefix(_SHIELD), formula.removeprefix(_SHIELD)
    result = verify(quantity, formula, ties=ties_in or ties, non_null=non_null)
    emit(json_text(result.to_dict()) if chosen == "json" else str(result), output)
    return _STATUS[result.verdict]
