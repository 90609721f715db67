"""The moment calculus, the formula parser and the verifier."""

from exactrank.symbolic.api import derive, verify
from exactrank.symbolic.results import Counterexample, Derivation, Verification

__all__ = ["Counterexample", "Derivation", "Verification", "derive", "verify"]
