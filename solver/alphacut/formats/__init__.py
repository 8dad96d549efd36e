"""The files that problems come in and that results go out in."""

from alphacut.formats.exports import export
from alphacut.formats.reading import Request, decode_rules, name_after_file, read, read_request
from alphacut.formats.templates import template

__all__ = ["Request", "decode_rules", "export", "name_after_file", "read", "read_request", "template"]
