import importlib
import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[2] / "derivations"


@pytest.fixture
def make_page(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    return importlib.import_module("make_page")


def test_every_result_has_a_script(make_page):
    labels = {script.name.split("_")[0] for script in make_page.SCRIPTS}
    assert labels >= {f"{letter}{number}" for letter in "ks" for number in range(1, 9)}


def test_every_script_passes_and_the_page_is_current(make_page):
    stored = make_page.PAGE.read_text(encoding="utf-8")
    assert make_page.page() == stored, "run: python derivations/make_page.py"


@pytest.mark.parametrize(
    ("script", "right", "wrong"),
    [
        ("k5_null_variance.py", "(2 * n + 5) / 18", "(2 * n + 3) / 18"),
        ("k5_null_variance.py", "sample.k, 2", "sample.k, 4"),
        ("s1_untied_forms.py", "D: s.d2", "D: s.rs"),
    ],
)
def test_a_mismatch_fails_the_script(make_page, tmp_path, script, right, wrong):
    broken = tmp_path / script
    source = (FOLDER / script).read_text(encoding="utf-8")
    broken.write_text(source.replace(right, wrong), encoding="utf-8")
    status, output = make_page.run_script(broken)
    assert status == 1
    assert "MISMATCH" in output


def test_a_script_runs_from_any_folder(tmp_path):
    command = [sys.executable, "-X", "utf8", FOLDER / "k5_null_variance.py"]
    output = subprocess.check_output(command, cwd=tmp_path, encoding="utf-8")
    assert "    Var(K) = n*(n - 1)*(2*n + 5)/18\n" in output
    assert "- n = 6: 85/3, as counted\n" in output
