"""Every format carries the same numbers, marks and caption."""

import csv
import html
import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from exactrank import InputError, LimitError, table
from exactrank.tables.formats import pdf

REQUESTS = {
    "plain": {"statistic": "spearman", "n": "4-20"},
    "both": {"statistic": "kendall", "n": "3-9", "alpha": "5%,1/24,1e-5", "sides": "both"},
    "attained": {"statistic": "kendall", "n": "4-12", "alpha": "0.1,1e-5", "attained": True},
    "skewed": {
        "statistic": "spearman",
        "x_ties": (2, 1, 1, 1, 3),
        "y_ties": (3, 1, 4),
        "sides": 2,
        "alpha": (0.2, 0.05),
        "attained": True,
    },
    "halves": {"statistic": "spearman", "x_ties": (2, 1, 1, 1, 1, 1), "scale": "score"},
    "approximate": {"statistic": "spearman", "n": (9, 50), "alpha": 0.01, "approximate": True},
    "mixed": {
        "statistic": "spearman",
        "n": (20, 50),
        "alpha": (0.05, 1e-5),
        "approximate": True,
        "attained": True,
    },
    "tails": {"statistic": "kendall", "n": (4, 9), "tails": True},
}
each_table = pytest.mark.parametrize("name", REQUESTS)


def normal(text):
    """Undo each format's spelling of minus signs, powers of ten, dashes and marks."""
    text = re.sub(r" ?(?:×|\\times) ?10(?:\^\{|<sup>)?[−-](\d+)(?:\}|</sup>)?", r"e-\1", text)
    for spelling, plain in [("--", "-"), ("–", "-"), ("−", "-"), (r"{\approx}", "~"), ("≈", "~")]:
        text = text.replace(spelling, plain)
    return text.replace(r"\phantom{$\approx$}", "").replace("$", "")


def csv_rows(made):
    head, *rows = csv.reader(made.render("csv").splitlines())
    return [[c for c, name in zip(row, head, strict=True) if "ties" not in name] for row in rows]


def data_rows(lines, separator):
    rows = ([c.strip() for c in normal(line).strip("|\\ ").split(separator)] for line in lines)
    return [row for row in rows if row and row[0].isdigit()]


@each_table
def test_every_text_format_has_the_same_cells(name):
    made = table(**REQUESTS[name])
    rows = csv_rows(made)
    assert data_rows(made.render().split("\n\n")[1].splitlines(), None) == rows
    assert data_rows(made.render("markdown").splitlines(), "|") == rows
    assert data_rows(made.render("latex").splitlines(), "&") == rows
    page = html.unescape(made.render("html"))
    lines = ("|".join(re.findall("<td.*?>(.*?)</td>", line)) for line in page.splitlines())
    assert data_rows(lines, "|") == rows


@pytest.mark.parametrize("name", ["plain", "both", "halves", "approximate"])
def test_json_has_the_cells_of_the_csv(name):
    made = table(**REQUESTS[name])
    cells = json.loads(made.render("json"))["cells"]
    assert [normal(c["printed"]) for c in cells] == [c for row in csv_rows(made) for c in row[1:]]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
@each_table
def test_the_pdf_has_the_same_cells(name, tmp_path):
    made = table(**REQUESTS[name])
    made.save(tmp_path / "t.pdf")
    command = ["pdftotext", "-raw", tmp_path / "t.pdf", "-"]
    text = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert "".join(map("".join, csv_rows(made))) in "".join(normal(text).split())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_fits_the_line(tmp_path):
    wide = table("kendall", "4-70", sides="both", attained=True)
    parts = [made.render("latex") for made in (wide, *(table(**r) for r in REQUESTS.values()))]
    preamble = r"\documentclass{book}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "fragments.tex").write_text("\n".join([preamble, *parts, r"\end{document}"]))
    wide.save(tmp_path / "whole.tex", standalone=True)
    for name in ("fragments", "whole"):
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", name]
        log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        assert r"Overfull \hbox" not in log.stdout
    assert all(part.isascii() for part in parts)


def test_text_in_full(cli):
    assert cli("table", "spearman", "--n", "4-6", "--alpha", "5%,1%", "--sides", 2).out == (
        "Critical values of Spearman’s r_s\n"
        "\n"
        "  two-sided α    0.05    0.01\n"
        "            n\n"
        "-------------  ------  ------\n"
        "            4       –       –\n"
        "            5   1.000       –\n"
        "            6   0.886   1.000\n"
        "\n"
        "Two-sided test, α/2 in each tail: with c the entry, reject independence if |r_s| ≥ c.\n"
        "Neither variable has ties. Entries are rounded to 3 decimal places, halves away from\n"
        "zero; round your r_s the same way. Rounding then changes no exact decision. A dash means\n"
        "that no value is rare enough to reject at that level. All entries come from the exact\n"
        "distribution.\n"
        "\n"
        "Made by: exactrank table spearman --n 4-6 --alpha 0.05,0.01 --sides 2\n"
    )


def test_json_cells(cli):
    out = cli("table", "kendall", "--n", 4, "--alpha", "1/24,0.01", "--format", "json").out
    fields = ("n", "alpha", "score", "coefficient", "attained", "method")
    assert [[cell[key] for key in fields] for cell in json.loads(out)["cells"]] == [
        [4, "1/24", "6", 1.0, "1/24", "exact"],
        [4, "0.01", None, None, "0", "exact"],
    ]


def test_captions_state_the_rule_of_each_scale():
    assert (
        "Σd² ≤ c or Σd² ≥ n(n² − 1)/3 − c" in table("spearman", 9, sides=2, scale="score").caption
    )
    assert "Σd² ≥ 111 − c" in table(**REQUESTS["halves"]).caption
    assert "r_s ≤ c in the second" in table(**REQUESTS["skewed"]).caption
    assert "marked ≈, from n = 50, are approximations" in table(**REQUESTS["approximate"]).caption


def test_only_approximate_cells_are_marked():
    made = table(**REQUESTS["approximate"], attained=True)
    assert [[cell[0] == "~" for cell in row[1:]] for row in csv_rows(made)] == [
        [False, False],
        [True, True],
    ]


@each_table
def test_the_stated_command_rebuilds_the_table(name, cli):
    text = table(**REQUESTS[name]).render()
    assert cli(*shlex.split(text.partition("Made by: exactrank ")[2])).out == text


@pytest.mark.parametrize("suffix", ["txt", "md", "csv", "json", "html", "tex", "pdf"])
def test_the_command_and_the_library_write_the_same_file(suffix, cli, tmp_path):
    table("kendall", "4-8").save(tmp_path / f"a.{suffix}")
    assert cli("table", "kendall", "--n", "4-8", "-o", tmp_path / f"b.{suffix}").status == 0
    assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


def test_notebook_display():
    made = table("kendall", 5, 0.05)
    assert "<td>0.800</td>" in made._repr_html_()
    assert "0.800" in repr(made)
    assert made.render("html", standalone=True).startswith("<!DOCTYPE html>")


def test_a_missing_extra_says_how_to_install_it(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    outcome = cli("table", "kendall", "-o", tmp_path / "t.pdf")
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert 'pip install ".[pdf]"' in outcome.err


def test_a_refusal_leaves_the_file_alone(cli, tmp_path):
    (tmp_path / "t.csv").write_text("kept")
    outcome = cli("table", "kendall", "--n", "4-999999999", "-o", tmp_path / "t.csv")
    assert (outcome.status, (tmp_path / "t.csv").read_text()) == (2, "kept")
    assert "10,000" in outcome.err


def test_formats_that_cannot_be_had(tmp_path, monkeypatch):
    made = table("kendall", "4-9")
    with pytest.raises(InputError, match="to_pdf"):
        made.render("pdf")
    with pytest.raises(InputError, match="extension"):
        made.save(tmp_path / "t.docx")
    monkeypatch.setattr(pdf, "MAX_CELLS", 47)
    with pytest.raises(LimitError, match="this table has 48"):
        made.to_pdf()
