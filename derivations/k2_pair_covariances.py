"""K2: the variance of one pair's sign, and the covariance of two that share an index."""

import sympy
from _counting import population_cases
from _symbols import PARAMETERS, delta, tau
from _worksheet import Worksheet

from exactrank.symbolic.nonnull import expected_signs

sheet = Worksheet(
    "K2. The covariances of the signs",
    """The pairs are independent, from one continuous distribution; τ = 2·Pr(Q_12 = 1) − 1 and
    δ = Pr(Q_12 = Q_13 = 1).""",
)
mean = expected_signs(((1, 2),), PARAMETERS)
square = expected_signs(((1, 2), (1, 2)), PARAMETERS)
shared = expected_signs(((1, 2), (1, 3)), PARAMETERS)
sheet.step(
    """A product of two signs is −1 when just one of them is 1. For Q_12 and Q_13 that has
    probability 2((1 + τ)/2 − δ).""",
    {"E[Q_12]": mean, "E[Q_12^2]": square, "E[Q_12 Q_13]": shared},
)
variance, covariance = sympy.expand(square - mean**2), sympy.expand(shared - mean**2)
sheet.conclude(
    "Take away the product of the means.", {"Var(Q_12)": variance, "Cov(Q_12, Q_13)": covariance}
)
sheet.compare(variance, 1 - tau**2)
sheet.compare(covariance, 4 * delta - (1 + tau) ** 2)
for case in population_cases():
    centre = case.mean(lambda s: s.q(0, 1))
    counted = case.mean(lambda s: s.q(0, 1) * s.q(0, 2)) - centre**2
    sheet.check(f"{case.label}, covariance", covariance.subs(case.values), counted)
    counted = case.moment(lambda s: s.q(0, 1), 2)
    sheet.check("the same, variance", variance.subs(case.values), counted)
sheet.finish()
