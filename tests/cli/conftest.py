import json
import shlex

import pytest
from click.testing import CliRunner

from alphacut_cli.main import alphacut
from tests.support import shapes


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in a folder that holds shop.json, and expects its exit code."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ALPHACUT_API_KEY", raising=False)
    (tmp_path / "shop.json").write_text(json.dumps(shapes.BREAK))

    def run(line, code=0, stdin=None):
        done = CliRunner().invoke(alphacut, shlex.split(line), input=stdin, catch_exceptions=False)
        assert done.exit_code == code, done.output
        return done

    return run
