"""The untied Spearman counts that ship in the package."""

from pathlib import Path

FOLDER = Path(__file__).with_name("counts")


def stored_sizes() -> list[int]:
    """The n whose untied Spearman counts are stored."""
    return sorted(int(path.stem.removeprefix("spearman-")) for path in FOLDER.glob("spearman-*"))
