"""The files that problems come in and that results go out in."""

from alphacut.formats.exports import export, write_export
from alphacut.formats.reading import Request, decode_rules, read, read_request
from alphacut.formats.templates import template

__all__ = ["Request", "decode_rules", "export", "read", "read_request", "template", "write_export"]
