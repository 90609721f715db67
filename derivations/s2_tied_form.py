"""S2: r_s in terms of Σd², with ties."""

import sympy
from _counting import TIED_PATTERNS, null_cases
from _symbols import NamedTies, n, t
from _worksheet import Worksheet

A, B, D, M = sympy.symbols("A B D M")
x, y = NamedTies({A: t**3 - t}), NamedTies({B: t**3 - t})
sheet = Worksheet(
    "S2. Spearman's coefficient with ties",
    "Any ties. D = Σd², M = n³ − n, A = Σ(t³ − t) and B = Σ(u³ − u).",
)
spread_x, spread_y = (sympy.rem(m.total(1, 2) / 4, n**3 - n - M, n) for m in (x, y))
sheet.step(
    """A group covers the interval from a − t/2 to a + t/2, and these intervals fill −n/2 to n/2.
    So the differences of the cubes of their ends, 3ta² + t³/4, add up to n³/4. That gives the
    spread of the midranks about their mean m.""",
    {"Σ (R_i - m)^2": spread_x, "Σ (S_i - m)^2": spread_y},
)
products = (spread_x + spread_y - D) / 2
sheet.step("Expand D = Σ((S − m) − (R − m))².", {"Σ (R_i - m)(S_i - m)": products})
rho = sympy.factor(products) / sympy.sqrt(sympy.factor(spread_x * spread_y))
sheet.conclude("Divide by the root of the product of the spreads.", {"r_s": rho})
sheet.compare(rho, (M - 6 * D - (A + B) / 2) / sympy.sqrt((M - A) * (M - B)))
for case in null_cases(TIED_PATTERNS, x, y):
    form = rho.subs(M, n**3 - n).subs(case.values)
    pairs = {s: (form.subs(D, s.d2), s.rho) for s in case.samples}
    sheet.check_each(case.label, map(pairs.get, case.samples.elements()))
sheet.finish()
