"""The audit reads tables as people keep them, and names what it cannot read."""

import io
import sys
from decimal import Decimal
from fractions import Fraction

import openpyxl
import pytest

from exactrank import InputError, audit

# Our own one-sided Spearman values, but for 0.724 in place of 0.714.
ROWS = "4,1.000,,\n5,0.900,1.000,1.000\n6,0.829,0.886,0.943\n7,0.724,0.786,0.893\n"
HEAD = "n,0.05,0.025,0.01\n"
CLEAN = HEAD + ROWS

SPELLINGS = {
    "no leading zero": CLEAN.replace("0.", "."),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas below points": HEAD.replace(",", ";")
    + ROWS.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "spaces and worded headings": "n α = 0.05 α = 0.025 α = 0.01\n" + ROWS.replace(",", " "),
    "dashes": CLEAN.replace(",,", ",—,-"),
    "percentages": 'N,5%,2.5 %,"1,0%"\n' + ROWS,
    "worded headings": "Sample size,alpha=.05,p < 0.025,1-tailed 1/100\n" + ROWS,
    "full-width digits": "n,０．０５,0.025,１％\n" + ROWS,
    "no corner": ",0.05,0.025,0.01\n" + ROWS,
    "quantiles": "n,p = .95,.975,.99\n" + ROWS,
    "title and note": "Table 10.2\nLevels 0.05 to 0.01\n\n" + CLEAN + "\nSource: a book, p. 12\n",
    "both headings": "two-sided,0.1,0.05,0.02\none-sided,0.05,0.025,0.01\nn\n" + ROWS,
    "repeated heading": CLEAN.replace("6,0.829", HEAD + "6,0.829"),
    "stacked blocks": "n,.05\n4,1.000\n5,.900\n6,.829\n7,.724\nn,.025\n5,1.000\n6,.886\n7,.786\n"
    "n,.01\n5,1.000\n6,.943\n7,.893\n",
    "row labels": "," + HEAD + "".join(f"{i},{r}\n" for i, r in enumerate(ROWS.split())),
    "side by side": "n,.05,.025,.01,n,.05,.025,.01\n4,1.000,,,6,.829,.886,.943\n"
    "5,.900,1.000,1.000,7,.724,.786,.893\n",
    "degrees of freedom": "df,.05,.025,.01\n"
    + "".join(f"{int(r[0]) - 2}{r[1:]}\n" for r in ROWS.split()),
    "marks": CLEAN.replace("0.829", "±0.829")
    .replace("0.886", "0.886*")
    .replace("0.943", "0.943 (0.008)"),
    "rows without a test": HEAD + "1,-,-,-\n2,-,-,-\n" + ROWS + "∞,0,0,0\n",
    "float noise": CLEAN.replace("0.829", "0.8290000000000001"),
}


def check(result):
    assert result.checked == 10
    assert [(f.n, f.alpha, f.printed, f.correct) for f in result.wrong] == [
        (7, Fraction(1, 20), Decimal("0.724"), Decimal("0.714"))
    ]


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(name, tmp_path):
    (tmp_path / "t.txt").write_text(SPELLINGS[name], encoding="utf-8")
    check(audit("spearman", tmp_path / "t.txt"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(encoding, tmp_path):
    (tmp_path / "t.csv").write_text(CLEAN.replace(",,", ",–,–"), encoding=encoding, newline="\r\n")
    check(audit("spearman", tmp_path / "t.csv"))


def test_a_sheet_of_a_workbook(tmp_path, cli):
    book = openpyxl.Workbook()
    book.active.append(["other", "data"])
    book.active.append([1, 2])
    sheet = book.create_sheet("Spearman")
    sheet.append(["n", 0.05, 0.025, 0.01])
    for row in ROWS.split():
        sheet.append([float(cell) if cell else None for cell in row.split(",")])
    book.save(tmp_path / "t.xlsx")
    check(audit("spearman", tmp_path / "t.xlsx", sheet="Spearman"))
    assert cli("audit", "spearman", tmp_path / "t.xlsx", "--sheet", 2).status == 1


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    assert "1 of 10 checked" in cli("audit", "spearman", "-").out


def test_both_headings_serve_either_number_of_sides(tmp_path):
    (tmp_path / "t.csv").write_text(SPELLINGS["both headings"])
    (finding,) = audit("spearman", tmp_path / "t.csv", sides=2).wrong
    assert (finding.n, finding.alpha) == (7, Fraction(1, 10))


def test_thousands_in_scores(tmp_path):
    (tmp_path / "t.csv").write_text('n,5%\n19,694\n20,824\n21,970\n22,"1,132"\n')
    with pytest.raises(InputError, match=r"row 5, column 2.*--decimal"):
        audit("spearman", tmp_path / "t.csv")
    result = audit("spearman", tmp_path / "t.csv", decimal=".")
    assert (result.verdict, result.checked) == ("right", 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("0.886", "0.8B6"), r"row 4, column 3 \('0.025'\): '0.8B6' is neither"),
        (CLEAN.replace("0.886", "1e99999"), "cannot be a critical value"),
        (CLEAN.replace("6,0.829", "b,0.829"), "row 4, column 1.*whole number"),
        (CLEAN.replace("6,0.829", ",0.829"), "row 4, column 1.*whole number"),
        (HEAD + "S,0.900,0.950,0.990\n6,0.829,0.886,0.943\n", "row 2, column 1.*whole number"),
        (CLEAN.replace("4,1.000", "1,1.000"), "at least 2"),
        (CLEAN.replace("0.943", "0.943,1.000"), "row 4, column 5.*no level above"),
        (CLEAN.replace("0.01\n", "1\n"), "column 4.*no level above"),
        (CLEAN.replace("0.025", "#N/A"), "column 3.*no level above"),
        (ROWS, "no row of levels"),
        ("x,y\n1,2\n3,4\n", "no row of levels"),
        (HEAD, "no critical values"),
        ("n 0.01 0.025 0.05\n4 1.000\n5 1.000 1.000 0.900\n", "put a dash"),
        (HEAD + "5,1,1,1\n" * 5000, "at most 4,000 rows"),
    ],
    ids=range(14),
)
def test_what_cannot_be_read_is_named(text, message, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        audit("spearman", tmp_path / "t.csv")


def test_an_unknown_column_is_reported_and_stays_text(tmp_path):
    heading = "<script>x</script>"
    (tmp_path / "t.csv").write_text(f"n,0.05,{heading}\n5,0.900,7\n6,0.829,8\n")
    result = audit("spearman", tmp_path / "t.csv")
    assert f"The column {heading!r} was not checked." in result.notes
    assert "<script>" not in result._repr_html_()
    assert "&lt;script&gt;" in result._repr_html_()


def test_the_input_is_never_overwritten(tmp_path, cli):
    (tmp_path / "t.txt").write_text(CLEAN)
    assert cli("audit", "spearman", tmp_path / "t.txt", "-o", tmp_path / "t.txt").status == 2
    assert (tmp_path / "t.txt").read_text() == CLEAN
