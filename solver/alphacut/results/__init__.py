"""From tables of steps to what users read: formulas, cuts, membership and plans."""

from alphacut.results.records import Cut, Piece, PlanPage, Region
from alphacut.results.result import Result

__all__ = ["Cut", "Piece", "PlanPage", "Region", "Result"]
