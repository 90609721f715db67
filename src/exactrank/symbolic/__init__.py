"""The moment calculus, the formula parser and the verifier."""
