"""The exact fuzzy optimal value of a linear program, at every possibility level."""

from alphacut.analysis.records import Assessment, Decision, Drivers
from alphacut.errors import AlphacutError, LimitError, ProblemError, SolveError, TimeLimitError
from alphacut.formats import read
from alphacut.problem import Problem
from alphacut.results import Cut, Piece, PlanPage, Region, Result
from alphacut.solving import solve

__all__ = [
    "AlphacutError",
    "Assessment",
    "Cut",
    "Decision",
    "Drivers",
    "LimitError",
    "Piece",
    "PlanPage",
    "Problem",
    "ProblemError",
    "Region",
    "Result",
    "SolveError",
    "TimeLimitError",
    "read",
    "solve",
]
