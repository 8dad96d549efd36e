"""/docs: Swagger UI from the installed package, so that it works without the internet."""

from pathlib import Path

import flask_swagger_ui
from flask import Blueprint, Response, send_from_directory

from alphacut_service.replies import CONTENT_SECURITY_POLICY

_OWN_FILES = Path(__file__).parent
_PACKAGED_FILES = Path(flask_swagger_ui.__file__).with_name("dist")
_FOLDERS = {
    "start.js": _OWN_FILES,
    "swagger-ui-bundle.js": _PACKAGED_FILES,
    "swagger-ui.css": _PACKAGED_FILES,
    "favicon-32x32.png": _PACKAGED_FILES,
}

blueprint = Blueprint("docs", __name__)


@blueprint.get("/docs")
def page() -> Response:
    reply = send_from_directory(_OWN_FILES, "index.html")
    reply.headers["Content-Security-Policy"] = f"{CONTENT_SECURITY_POLICY}; style-src 'self' 'unsafe-inline'"
    return reply


@blueprint.get(f"/docs/<any({', '.join(map(repr, _FOLDERS))}):name>")
def asset(name: str) -> Response:
    # Some systems register .js as plain text, which a browser refuses to run.
    return send_from_directory(
        _FOLDERS[name], name, mimetype="text/javascript" if name.endswith(".js") else None
    )
