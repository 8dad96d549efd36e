"""The exact fuzzy optimal value of a linear program, at every possibility level."""

from alphacut.errors import AlphacutError, LimitError, ProblemError, SolveError, TimeLimitError
from alphacut.problem import Problem

__all__ = ["AlphacutError", "LimitError", "Problem", "ProblemError", "SolveError", "TimeLimitError"]
