"""Where a command's result goes, in which format, and how progress is shown."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path
from typing import Any, TypeVar

import click

from exactrank.errors import InputError
from exactrank.files import write_atomically
from exactrank.progress import Advance

Command = TypeVar("Command", bound=Callable[..., Any])

REFUTED = 1
BAD_INPUT = 2
UNDECIDED = 3

_EXTENSIONS = {
    ".txt": "text",
    ".json": "json",
    ".csv": "csv",
    ".md": "markdown",
    ".html": "html",
    ".htm": "html",
    ".tex": "latex",
    ".pdf": "pdf",
}


def output_options(formats: Sequence[str]) -> Callable[[Command], Command]:
    """Add --format and -o, passed as `format_name` and `output`."""

    def decorate(command: Command) -> Command:
        command = click.option(
            "-o",
            "--output",
            type=click.Path(dir_okay=False, path_type=Path),
            help="Write to this file; its extension implies the format.",
        )(command)
        return click.option(
            "--format",
            "format_name",
            type=click.Choice(formats, case_sensitive=False),
            help="Format of the result.  [default: text]",
        )(command)

    return decorate


def choose_format(format_name: str | None, output: Path | None, formats: Sequence[str]) -> str:
    """The format asked for or implied. Call it first, so that a bad -o costs no work."""
    check_destination(output)
    if format_name is not None:
        return format_name
    if output is None or not output.suffix:
        return "text"
    implied = _EXTENSIONS.get(output.suffix.lower())
    if implied is None or implied not in formats:
        raise InputError(
            f"the extension of {output} implies no format of this command; "
            f"choose one with --format {'|'.join(formats)}"
        )
    return implied


def check_destination(output: Path | None, source: str | os.PathLike[str] | None = None) -> None:
    """Refuse an output file in a missing folder, or one that would replace the `source` file."""
    if output is None:
        return
    if not output.parent.is_dir():
        raise InputError(f"cannot write {output}: there is no folder {output.parent}")
    if source is not None and output.exists() and Path(source).exists() and output.samefile(source):
        raise InputError(f"{output} is the input file, which would be lost; choose another name")


def plot_option(command: Command) -> Command:
    """Add --plot."""
    return click.option(
        "--plot",
        type=click.Path(dir_okay=False, path_type=Path),
        help="Also draw the null distribution to this .png, .svg or .pdf file.",
    )(command)


def check_plot(plot: Path | None, **others: Path | None) -> None:
    """Refuse a plot that cannot be drawn, and two options that name one file, before any work."""
    if plot is not None:
        from exactrank import plotting

        check_destination(plot)
        plotting.check_plot_file(plot)
    named = [(name, path) for name, path in {"plot": plot, **others}.items() if path is not None]
    for (first, path), (second, other) in combinations(named, 2):
        if path.resolve() == other.resolve():
            raise InputError(f"--{first} and --{second} both name {path}; give each its own file")


def json_text(value: object) -> str:
    """Strict JSON: exact numbers must already be strings, and NaN is an error."""
    return json.dumps(value, indent=2, allow_nan=False, ensure_ascii=False)


def emit(content: str | bytes, output: Path | None) -> None:
    """Send a result to standard output, or atomically to a file; text is always UTF-8."""
    if isinstance(content, str):
        content = (content if content.endswith("\n") else f"{content}\n").encode()
    if output is not None and str(output) != "-":
        write_atomically(output, content)
        return
    sys.stdout.flush()
    rest = memoryview(content)
    while rest:  # a write to a pipe may take only a part
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.buffer.flush()


@contextmanager
def progress_bar(label: str, total: float, done: float) -> Iterator[Advance]:
    """On a terminal, show a bar with the time left once a task has run for a second."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from tqdm import tqdm

    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"
    with tqdm(
        desc=label, total=total, initial=done, delay=1, leave=False, bar_format=layout, smoothing=0
    ) as bar:
        yield lambda amount: bar.update(min(amount, total - bar.n))
