"""Prints a derivation, as text or (with --markdown) typeset, and keeps count of its checks."""

import re
import sys
import textwrap

import sympy

_WORDS = re.compile(r"\b(Var|Cov|Pr|E|lim)(?![a-z])")
_GREEK = {"τ": "tau", "δ": "delta", "φ": "phi", "σ": "sigma", "κ": "kappa", "Σ": "sum"}


class Worksheet:
    """One result: its assumptions, steps, conclusion and checks, in that order."""

    def __init__(self, title, assumptions):
        self._markdown = "--markdown" in sys.argv[1:]
        self._failures = 0
        self._checks = 0
        self._compared = 0
        print(f"## {title}\n" if self._markdown else f"{title}\n{'=' * len(title)}\n")
        self._say(assumptions, "Assumptions")

    def step(self, text, equations=None):
        """Explain a step; `equations` maps each left side, in plain notation, to its value."""
        self._say(text)
        self._show(equations or {})

    def conclude(self, text, equations):
        """State the result."""
        self._say(text, "Conclusion")
        self._show(equations)

    def compare(self, derived, textbook):
        """Check that the difference from the form found in books reduces to zero."""
        self._compared += 1
        self.require_zero(derived - textbook)

    def require_zero(self, difference):
        """Check a claim that the text has just made."""
        if sympy.simplify(difference) != 0:
            self._failures += 1
            self._say(f"MISMATCH: {difference} should be zero.")

    def check(self, label, derived, counted):
        """Check a derived value against one that was counted."""
        same = sympy.simplify(sympy.S(derived) - counted) == 0
        outcome = "as counted" if same else f"MISMATCH, the count gives {counted}"
        self._record(same, f"{label}: {derived}, {outcome}")

    def check_each(self, label, pairs):
        """Check an identity on many pairings, given the (derived, counted) values of each."""
        agree = [sympy.expand(derived - counted) == 0 for derived, counted in pairs]
        outcome = f"true for {sum(agree)} of {len(agree)} pairings"
        self._record(all(agree), f"{label}: {outcome}{'' if all(agree) else ', MISMATCH'}")

    def finish(self):
        """Exit with status 1 after any mismatch, or if nothing was checked."""
        sys.exit(1 if self._failures or not self._checks else 0)

    def _record(self, passed, text):
        if not self._checks:
            usual = "The difference from the form in the textbooks reduces to zero. "
            lead = usual if self._compared and not self._failures else ""
            self._say(f"{lead}Against exact counts:", "Checks")
        self._checks += 1
        self._failures += not passed
        print(f"- {self._prose(text)}")

    def _say(self, text, heading=None):
        text = self._prose(" ".join(text.split()))
        if heading:
            text = f"**{heading}.** {text}" if self._markdown else f"{heading}. {text}"
        if not self._markdown:  # a line does not break beside an operator
            glued = re.sub(" ([−+=≠>≥]) ", "\0\\1\0", text)
            text = textwrap.fill(glued, 96).replace("\0", " ")
        print(text, end="\n\n")

    def _prose(self, text):
        if not self._markdown:
            return text
        return re.sub(r"_(\w+)", r"<sub>\1</sub>", text).replace("*", "·")

    def _show(self, equations):
        for left, right in equations.items():
            if self._markdown:
                print(f"```math\n{_latex(left)}{' = ' if left else ''}{sympy.latex(right)}\n```\n")
            else:
                text = re.sub("tau|delta|phi", _letter, str(right)).replace("**", "^")
                print(f"    {left}{' = ' if left else ''}{text}")
        if equations and not self._markdown:
            print()


def _letter(name):
    return next(letter for letter, spelling in _GREEK.items() if spelling == name[0])


def _latex(plain):
    latex = re.sub(r"([_^])([A-Za-z0-9]+)", r"\1{\2}", plain)
    latex = _WORDS.sub(r"\\mathrm{\1}", latex).replace(r"\mathrm{lim}", r"\lim")
    return re.sub(f"[{''.join(_GREEK)}]", lambda letter: f"\\{_GREEK[letter[0]]} ", latex)


def product_of(letter, graph):
    """The product that an index pattern stands for, such as Q_12 Q_13 or s_12 c_1."""
    subscripts = ("".join(str(index + 1) for index in factor) for factor in graph)
    return " ".join(f"{letter if len(indices) == 2 else 'c'}_{indices}" for indices in subscripts)


def powers_of(shape):
    """The product that a shape stands for, such as c_i^2 c_j."""
    return " ".join(f"c_{i}^{p}".removesuffix("^1") for i, p in zip("ijkl", shape, strict=False))
