"""Recount the stored Spearman distributions: ``python -m exactrank.null.rebuild FIRST LAST``."""

import math
import time

import click

from exactrank.null.design import Design
from exactrank.null.engine import null_distribution
from exactrank.null.limits import Limits
from exactrank.null.plan import Sharding
from exactrank.null.stored import save_counts


@click.command()
@click.argument("first", type=click.IntRange(2, 99))
@click.argument("last", type=click.IntRange(2, 99))
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
def rebuild(first: int, last: int, scheduler: str | None) -> None:
    """Count untied Spearman for n = FIRST to LAST into the package. A stopped n resumes."""
    sharding = Sharding(scheduler=scheduler, automatic=True)
    for n in range(first, last + 1):
        start, design = time.perf_counter(), Design.checked("spearman", n)
        null = null_distribution(design, Limits(math.inf), recompute=True, sharding=sharding)
        path = save_counts(
            n, [null.counts.get(score, 0) for score in range(0, (n**3 - n) // 3 + 1, 2)]
        )
        click.echo(f"{path.name}: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    rebuild()
