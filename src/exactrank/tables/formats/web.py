"""HTML, for web pages and notebooks."""

import html
import re
from collections.abc import Callable, Sequence

from exactrank.tables.formats.sheet import Sheet, body_rows, heading_rows, marked_up, with_power

_STYLE = """<style>
.exactrank table {border-collapse: collapse; border-top: 2px solid; border-bottom: 2px solid;
  font-variant-numeric: tabular-nums}
.exactrank thead {border-bottom: 1px solid}
.exactrank th, .exactrank td {padding: 0.15em 0.6em; text-align: right; white-space: nowrap}
.exactrank .left {text-align: left}
.exactrank p {max-width: 45em}
</style>"""


def to_html(sheet: Sheet, *, standalone: bool = False) -> str:
    """A block to put in a page, or a whole page."""
    columns = sheet.columns
    head = [[_text(heading) for heading in row] for row in heading_rows(columns)]
    body = [[_number(cell) for cell in row] for row in body_rows(columns)]
    content = block(
        f"<p><strong>{_text(sheet.title)}.</strong> {_text(sheet.caption)}</p>",
        grid(head, body, [column.left for column in columns], str),
        f"<p><small>Made by <code>{html.escape(sheet.command)}</code></small></p>",
    )
    if not standalone:
        return content
    title = _ascii(html.escape(sheet.title.replace("$", "")))
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f"<title>{title}</title>\n</head>\n<body>\n{content}</body>\n</html>\n"
    )


def block(*parts: str) -> str:
    """Wrap pieces of HTML in our style. The result is ASCII, so it suits any page's encoding."""
    return _ascii("\n".join(['<div class="exactrank">', _STYLE, *parts, "</div>\n"]))


def grid(
    head: Sequence[Sequence[str]],
    body: Sequence[Sequence[str]],
    left: Sequence[bool],
    convert: Callable[[str], str] = html.escape,
) -> str:
    """A table element; `convert` turns each cell into HTML."""
    classes = [' class="left"' if flag else "" for flag in left]

    def line(row: Sequence[str], tag: str) -> str:
        cells = (f"<{tag}{c}>{convert(text)}</{tag}>" for text, c in zip(row, classes, strict=True))
        return f"<tr>{''.join(cells)}</tr>"

    headings, rows = (line(row, "th") for row in head), (line(row, "td") for row in body)
    return "\n".join(["<table><thead>", *headings, "</thead><tbody>", *rows, "</tbody></table>"])


def _ascii(text: str) -> str:
    return text.encode("ascii", "xmlcharrefreplace").decode()


def _text(text: str) -> str:
    return marked_up(text, html.escape, _formula)


def _formula(text: str) -> str:
    italic = re.sub(r"(?<![A-Za-z_&])[A-Za-zατ](?![A-Za-z])", r"<i>\g<0></i>", html.escape(text))
    return re.sub(r"_(\w)", r"<sub>\1</sub>", italic)


def _number(text: str) -> str:
    return with_power(html.escape(text), " × 10<sup>{}</sup>").replace("-", "−")
