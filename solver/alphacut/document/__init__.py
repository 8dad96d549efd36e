"""Problem documents: the one place where a problem is checked, wherever it comes from."""

from alphacut.document.strict_json import parse_json

__all__ = ["parse_json"]
