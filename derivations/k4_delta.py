"""K4: δ under H₀."""

from itertools import permutations, product

import sympy
from _counting import UNTIED_PATTERNS, null_cases
from _worksheet import Worksheet

sheet = Worksheet(
    "K4. The value of δ under H₀",
    "X and Y are continuous and independent; δ = Pr(Q_12 = Q_13 = 1).",
)
orderings = list(product(permutations(range(3)), repeat=2))
sheet.step(
    f"""Three X's and three Y's have {len(orderings)} equally likely orderings. Pair 1 is concordant
    with both others when it has the same items below it in X as in Y."""
)
favourable = [
    x[0] + 1 for x, y in orderings if all((x[0] - x[j]) * (y[0] - y[j]) > 0 for j in (1, 2))
]
shares = {rank: sympy.Rational(favourable.count(rank), len(orderings)) for rank in (1, 2, 3)}
sheet.step(
    "Count those orderings by the rank of X_1.",
    {f"Pr(Q_12 = Q_13 = 1, R_1 = {rank})": share for rank, share in shares.items()},
)
delta = sum(shares.values())
sheet.conclude("Add the three.", {"δ": delta})
sheet.compare(delta, sympy.Rational(5, 18))
for case in null_cases(UNTIED_PATTERNS[2:]):
    size = len(next(iter(case.samples)).r)
    # Of an item's n − 1 signs, (n − 1 + C)/2 are positive; δ is the share of pairs of those.
    agreeing = case.mean(
        lambda s: sum(sympy.binomial((len(s.r) - 1 + c) // 2, 2) for c in s.totals)
    )
    sheet.check(case.label, delta, agreeing / (size * sympy.binomial(size - 1, 2)))
sheet.finish()
