"""LaTeX, with booktabs rules, in tables that break over pages."""

from collections.abc import Iterator, Sequence

from exactrank.tables.formats.sheet import (
    APPROXIMATE,
    DASH,
    UNMARKED,
    Column,
    Sheet,
    heading_rows,
    marked_up,
    padding,
    print_rows,
    with_power,
)

_DIGIT = 4.6  # points, in \small type
_FRAGMENT_WIDTH = 345 / _DIGIT  # the line of the standard classes
_DOCUMENT_WIDTH = 455 / _DIGIT

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,booktabs,longtable}
\usepackage[margin=25mm]{geometry}
\begin{document}
"""

_PROSE = str.maketrans(
    {DASH: "--", "’": "'", "\\": r"\textbackslash{}", "~": r"\~{}", "^": r"\^{}"}
    | {sign: f"\\{sign}" for sign in "&%#_{}"}
)
_FORMULA = str.maketrans(
    {
        "α": r"\alpha ",
        "τ": r"\tau ",
        "Σ": r"\Sigma ",
        "²": "^2",
        "−": "-",
        "≥": r"\geq",
        "≤": r"\leq",
        APPROXIMATE: r"{\approx}",
    }
)


def to_latex(sheet: Sheet, *, standalone: bool = False) -> str:
    r"""A fragment to \input, or a whole document."""
    lines = [
        f"% Made by: {sheet.command}",
        r"% Needs \usepackage{booktabs,longtable}",
        r"\begingroup",
        r"\small\setlength{\LTcapwidth}{\linewidth}",
    ]
    width = _DOCUMENT_WIDTH if standalone else _FRAGMENT_WIDTH
    for index, panel in enumerate(sheet.panels(width)):
        lines.append(rf"\setlength{{\tabcolsep}}{{{_DIGIT * padding(panel, width):.1f}pt}}")
        lines += _longtable(sheet, panel, first=index == 0)
    fragment = "\n".join([*lines, "\\endgroup\n"])
    return f"{_PREAMBLE}{fragment}\\end{{document}}\n" if standalone else fragment


def _longtable(sheet: Sheet, columns: Sequence[Column], *, first: bool) -> Iterator[str]:
    title = _text(sheet.title)
    continued = rf"\caption[]{{{title} (continued)}}\\"
    headings = (_line([_text(text) for text in row]) for row in heading_rows(columns))
    head = [r"\toprule", *headings, r"\midrule"]
    if not first:
        yield r"\addtocounter{table}{-1}"
    yield rf"\begin{{longtable}}{{@{{}}{''.join('l' if c.left else 'r' for c in columns)}@{{}}}}"
    yield rf"\caption[{title}]{{{title}. {_text(sheet.caption)}}}\\" if first else continued
    yield from (*head, r"\endfirsthead", continued, *head, r"\endhead", r"\bottomrule", r"\endfoot")
    for index, row in enumerate(print_rows(columns)):
        if index in sheet.gaps:
            yield r"\addlinespace"
        yield _line([_cell(text) for text in row])
    yield r"\end{longtable}"


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _text(text: str) -> str:
    return marked_up(text, lambda prose: prose.translate(_PROSE), _formula)


def _formula(text: str) -> str:
    return (
        "$" + with_power(text, r"\times10^{{{}}}").translate(_FORMULA).replace("Pr", r"\Pr") + "$"
    )


def _cell(text: str) -> str:
    if text.startswith(UNMARKED):
        return r"\phantom{$\approx$}" + _cell(text[1:])
    return _formula(text) if "-" in text or APPROXIMATE in text else text.translate(_PROSE)
