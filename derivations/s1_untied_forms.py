"""S1: r_s in terms of Σd² or of ΣRS, without ties."""

import sympy
from _counting import UNTIED_PATTERNS, null_cases
from _symbols import n
from _worksheet import Worksheet

D, P, i = sympy.symbols("D P i")
sheet = Worksheet("S1. Two forms of Spearman's coefficient", "No ties. D = Σd² and P = ΣRS.")
mean = sympy.factor(sympy.summation(i, (i, 1, n)) / n)
squares = sympy.factor(sympy.summation(i**2, (i, 1, n)))
spread = sympy.factor(squares - n * mean**2)
sheet.step(
    "Both variables have the ranks 1, …, n, whose mean is m.",
    {"m": mean, "Σ R_i^2": squares, "Σ (R_i - m)^2": spread},
)
in_products = sympy.collect(sympy.expand((P - n * mean**2) / spread), P, sympy.factor)
sheet.step("Pearson's correlation divides P − nm² by that last sum.", {"r_s": in_products})
(products,) = sympy.solve(D - (2 * squares - 2 * P), P)
in_squares = sympy.collect(sympy.expand(in_products.subs(P, products)), D, sympy.factor)
sheet.conclude("Since D = ΣR² + ΣS² − 2P, it can take the place of P.", {"r_s": in_squares})
sheet.compare(in_squares, 1 - 6 * D / (n * (n**2 - 1)))
sheet.compare(in_products, 12 * P / (n * (n**2 - 1)) - 3 * (n + 1) / (n - 1))
for case in null_cases(UNTIED_PATTERNS[1:3]):
    for name, form in (("D", in_squares.subs(case.values)), ("P", in_products.subs(case.values))):
        pairs = [(form.subs({D: s.d2, P: s.rs}), s.rho) for s in case.samples.elements()]
        sheet.check_each(f"{case.label}, the form in {name}", pairs)
sheet.finish()
