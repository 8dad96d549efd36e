"""From a file's bytes to its text: gzip within a limit, the encoding, and the lines."""

import io
import re
import zlib
from collections.abc import Iterator

from alphacut.document.encoding import decode_unicode
from alphacut.document.wording import quoted
from alphacut.errors import ProblemError
from alphacut.limits import Limits, check_count

GZIP_MARK = b"\x1f\x8b"
_GZIP_WINDOW = zlib.MAX_WBITS | 16  # tells zlib to expect the header and checksum of gzip
_PACKED_AT_ONCE = 4096  # unpacks to at most about 4 MB
_SPLIT_AT_ONCE = 1 << 16

# Windows-1252, with a distinct letter for each of the five bytes that it leaves undefined.
_WESTERN = {code: bytes([code]).decode("cp1252", "ignore") or chr(0x100 + code) for code in range(0x80, 0xA0)}
_FOREIGN_WORD = re.compile(r"[^\s,;\"]{0,20}[^\x00-\x7f\xa0±][^\s,;\"]{0,20}")
_FOREIGN_SIGN = re.compile(r"[^\x00-\x7f\xa0±]")
# Editors and web pages leave these in copied text, where nobody can see them.
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")


def gunzip(data: bytes, limits: Limits) -> bytes:
    """The data unpacked if it is gzipped, and otherwise as it is."""
    check_count(len(data), limits.body_bytes, "bytes", "file")
    if not data.startswith(GZIP_MARK):
        return data
    # The gzip module would do, but it takes minutes over megabytes of padding or of empty members.
    unpacked, position, end, members = io.BytesIO(), 0, len(data.rstrip(b"\0")), 0
    while position < end:
        members += 1
        check_count(members, limits.body_bytes // _PACKED_AT_ONCE + 1, "gzip members", "file")
        member = zlib.decompressobj(_GZIP_WINDOW)
        while not member.eof:
            block = data[position : position + _PACKED_AT_ONCE]
            if not block:
                raise _damaged()
            try:
                unpacked.write(member.decompress(block))
            except zlib.error:
                raise _damaged() from None
            position += len(block) - len(member.unused_data)
            check_count(unpacked.tell(), limits.body_bytes, "bytes when unpacked", "file")
    return unpacked.getvalue()


def _damaged() -> ProblemError:
    return ProblemError("file", "The gzip data is damaged or cut short.", "Pack the file again.")


def decode_text(data: bytes, limits: Limits) -> tuple[str, list[str]]:
    """The text, with \\n for every kind of line end, and a warning if its encoding is a guess."""
    guessed = False
    try:
        text = decode_unicode(data)
    except ProblemError:
        if data.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")) or b"\0" in data:
            raise
        text, guessed = data.decode("latin-1").translate(_WESTERN), True
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if not text.isascii():
        text = _INVISIBLE.sub("", text)
    check_count(text.count("\n"), limits.lines, "lines", "file")
    return text, _guessed_encoding(text) if guessed else []


def _guessed_encoding(text: str) -> list[str]:
    sign = _FOREIGN_SIGN.search(text)
    word = sign and _FOREIGN_WORD.search(text, max(sign.start() - 20, 0))
    if not word:  # ± and the no-break space are the same in all Windows code pages
        return []
    line = text.count("\n", 0, word.start()) + 1
    return [
        f"line {line}: The file is not in UTF-8. It is read as Windows-1252, which gives {quoted(word[0])}. "
        "If that is wrong, save it in UTF-8."
    ]


def split_lines(text: str) -> Iterator[str]:
    """The lines without their ends, a few at a time."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _SPLIT_AT_ONCE)
        end = len(text) - text.endswith("\n") if end < 0 else end
        yield from text[start:end].split("\n")
        start = end + 1
