"""The size of a peeling graph, estimated without building it."""

from functools import lru_cache
from operator import add
from typing import NamedTuple

from exactrank.null.design import Pattern
from exactrank.null.routes.graph import schedule


class Shape(NamedTuple):
    """A graph's edges, those of them that peel several items at once, and its widest step."""

    edges: float
    compound_edges: float
    width: float
    dissolve: bool


class _Level(NamedTuple):
    """The states of one size, and their parts in all."""

    states: float
    parts: float


@lru_cache(maxsize=8)
def levels(columns: Pattern) -> list[_Level]:
    """Count the states of each size exactly.

    A state is matched to the pattern greedily, each group to the first that can hold it, so
    every state is one path through the positions.
    """
    n, groups = sum(columns), len(columns)
    # For each position, by whether the last group is a singleton: states and parts, by size.
    paths = [[([0.0] * (n + 1), [0.0] * (n + 1)) for _ in range(2)] for _ in range(groups + 1)]
    paths[0][0][0][0] = 1.0
    states, parts = [0.0] * (n + 1), [0.0] * (n + 1)
    for at in range(groups + 1):
        (tied_states, tied_parts), (run_states, run_parts) = paths[at]
        here, here_parts = (
            list(map(add, tied_states, run_states)),
            list(map(add, tied_parts, run_parts)),
        )
        states, parts = list(map(add, states, here)), list(map(add, parts, here_parts))
        extended = list(map(add, here_parts, here)), list(map(add, here_parts, tied_states))
        matched = 0
        for j in range(at, groups):
            for size in range(matched + 1, columns[j] + 1):
                into_states, into_parts = paths[j + 1][size == 1]
                into_states[size:] = map(add, into_states[size:], here)
                into_parts[size:] = map(add, into_parts[size:], extended[size == 1])
            matched = max(matched, columns[j])
    return list(map(_Level, states, parts))


def shape(rows: Pattern, columns: Pattern, *, whole_first_run: bool, dissolve: bool) -> Shape:
    """Estimate the graph that `Graph` would build."""
    plan, n = schedule(rows, whole_first_run=whole_first_run), sum(rows)
    level = levels(columns)
    tied = [size for size in columns if size > 1]
    single = compound = width = 0.0
    left = n
    for index, (size, _) in enumerate(plan.steps):
        if dissolve and index == plan.lone_tie:
            compound += level[left].parts
            level = [_lone_tie_level(items, n, tied) for items in range(n + 1)]
        before, after = level[left], level[left - size]
        if size == 1:
            single += before.parts
            width = max(width, before.states + after.states)
        else:
            parts = before.parts / before.states
            nodes, edges = _compound(level[left - size : left + 1], size, parts, left, index == 0)
            compound += edges
            width = max(width, nodes + after.states)
        left -= size
    return Shape(single + compound + level[left].states, compound, width, dissolve)


def _lone_tie_level(items: int, n: int, tied: list[int]) -> _Level:
    places = (
        min(items - size + 1, (n - items + 1) * sum(t >= size for t in tied))
        for size in range(2, min(max(tied), items) + 1)
    )
    states = 1 + sum(places)
    return _Level(states, 3 * states)


def _compound(
    span: list[_Level], size: int, parts: float, items: int, first: bool
) -> tuple[float, float]:
    """The partial states and edges of peeling `size` items at once; span[0] is the level after."""
    if first:  # from a single state the partial states form a tree, with few merges
        return 1.5 * span[0].states * parts**0.5, 2 * span[0].states * parts**0.5
    nodes = sum(
        min(level.parts, ends * 3)
        for level in span[1:]
        for ends in [(span[0].parts * span[-1].parts) ** 0.5]
    )
    choices = 1 + min(size / 2, items / parts) * 0.5
    return nodes, nodes * choices


def best_shape(rows: Pattern, columns: Pattern) -> Shape:
    """The smaller of the compiled route's graphs, with and without dissolving."""
    options = (shape(rows, columns, whole_first_run=True, dissolve=d) for d in (False, True))
    return min(options, key=lambda option: option.edges)
