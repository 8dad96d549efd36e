"""Problem documents: the one place where a problem is checked, wherever it comes from."""

from alphacut.document.fields import check_labels
from alphacut.document.strict_json import parse_json

__all__ = ["check_labels", "parse_json"]
