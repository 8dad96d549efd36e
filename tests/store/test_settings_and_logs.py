"""What an operator sets, and what the operator gets to read."""

import json
import logging

import pytest

from alphacut_store import Settings, SettingsError, Store
from alphacut_store.logs import JsonFormatter, TextFormatter


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("LEASE_SECONDS", "nan"),
        ("SLICE_SECONDS", "0"),
        ("MAX_ATTEMPTS", "2.5"),
        ("RETENTION_DAYS", "-1"),
        ("LOG_FORMAT", "xml"),
        ("DATABASE_URL", "mysql://me:hunter2@host/db"),
        ("DATABASE_URL", "postgresql://me:hunter2@host:port/db"),
        ("DATABASE_URL", "sqlite://"),
        ("BROKER_URL", "amqp://me:hunter2@host"),
        ("BROKER_URL", "redis://:hunter2/x@host:6379/0"),
    ],
)
def test_a_bad_setting_is_named_without_its_password(name, text):
    with pytest.raises(SettingsError, match=f"ALPHACUT_{name}") as refusal:
        Store(Settings.from_environment({f"ALPHACUT_{name}": text}))
    assert "hunter2" not in str(refusal.value)


def test_an_empty_variable_leaves_the_default():
    environment = {"ALPHACUT_RETENTION_DAYS": "", "ALPHACUT_LOG_LEVEL": "DEBUG"}
    assert Settings.from_environment(environment) == Settings(log_level="debug")


def test_a_users_text_stays_on_its_line():
    text = 'one\n{"level": "error"}\x1b[2J'
    record = logging.makeLogRecord({"msg": "saw %s", "args": (text,), "levelname": "INFO", "job": text})
    assert json.loads(JsonFormatter().format(record))["job"] == text
    assert JsonFormatter().format(record).isprintable()
    assert TextFormatter().format(record).isprintable()
