import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from exactrank.cli import run

settings.register_profile(
    "exactrank",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30 * int(os.environ.get("EXACTRANK_TEST_SCALE", "1")),
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("exactrank")


@pytest.fixture(autouse=True)
def _cache_folder(tmp_path_factory, monkeypatch):
    """Keep checkpoints out of the user's own cache."""
    monkeypatch.setenv("EXACTRANK_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run a command line in this process: ``cli("dist", "kendall", 4).out``."""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call
