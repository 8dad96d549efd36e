"""What all replies share: strict JSON, compression and security headers."""

from typing import Any

import orjson
from flask import Response, request
from isal import igzip

JSON = "application/json"
COMPRESS_FROM_BYTES = 2048  # a shorter reply fits a packet or two as it is
COMPRESS_LEVEL = 1  # higher levels take several times as long on digits and gain about a tenth
_COMPRESSIBLE = (JSON, "text/csv")

FILE_TYPES = {"csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
FILE_CONTENT = {media: {"schema": {"type": "string", "format": "binary"}} for media in FILE_TYPES.values()}

CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
SECURITY_HEADERS = {
    "Content-Security-Policy": CONTENT_SECURITY_POLICY,
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def json_reply(document: Any, status: int = 200) -> Response:
    """The library's `to_dict` has already written infinities as text."""
    return Response(orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY), status, content_type=JSON)


def file_reply(content: bytes, stem: str, kind: str) -> Response:
    """`stem` is never a user's text."""
    reply = Response(content, mimetype=FILE_TYPES[kind])
    reply.headers.set("Content-Disposition", "attachment", filename=f"{stem}.{kind}")
    return reply


def accepts_gzip() -> bool:
    return request.accept_encodings["gzip"] > 0


def finish(response: Response) -> Response:
    for name, value in SECURITY_HEADERS.items():
        response.headers.setdefault(name, value)
    if _worth_compressing(response):
        response.vary.add("Accept-Encoding")
        if accepts_gzip():
            response.set_data(igzip.compress(response.get_data(), COMPRESS_LEVEL, mtime=0))
            response.content_encoding = "gzip"
    return response


def _worth_compressing(response: Response) -> bool:
    return (
        response.status_code == 200
        and response.mimetype in _COMPRESSIBLE
        and not (response.content_encoding or response.direct_passthrough)
        and (response.content_length or 0) >= COMPRESS_FROM_BYTES
    )
