"""What a planner asks of a result: how good a plan is, which plan to take, which estimate matters."""

from alphacut.analysis.annotation import annotate
from alphacut.analysis.records import Assessment, Decision, Drivers

__all__ = ["Assessment", "Decision", "Drivers", "annotate"]
