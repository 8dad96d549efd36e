"""The commands that run the service: all of it, or one role each."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from alphacut import AlphacutError

if TYPE_CHECKING:
    from alphacut_store import Settings

# Each worker holds the solver in memory even when idle, so a large machine has to ask for more.
MOST_WORKERS_BY_DEFAULT = 8


def _default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_WORKERS_BY_DEFAULT)


host_option = click.option(
    "--host",
    envvar="ALPHACUT_HOST",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. Any but loopback needs an API key.",
)
port_option = click.option(
    "--port",
    envvar="ALPHACUT_PORT",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    metavar="PORT",
    help="0 takes a free port.",
)
workers_option = click.option(
    "--workers",
    envvar="ALPHACUT_WORKERS",
    type=click.IntRange(min=1),
    default=_default_workers,
    metavar="N",
    help=f"Solving processes.  [default: one for each core, at most {MOST_WORKERS_BY_DEFAULT}]",
)
data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder of the SQLite database, unless ALPHACUT_DATABASE_URL is set.  [default: alphacut-data]",
)


@contextmanager
def operating(data_dir: Path | None) -> Iterator["Settings"]:
    """The settings, with logging set up. A refusal inside the block becomes the command's error."""
    from alphacut_store import Settings, configure_logging

    try:
        settings = Settings.from_environment()
        configure_logging(settings)
        yield replace(settings, data_dir=data_dir or settings.data_dir)
    except (AlphacutError, OSError) as error:
        raise click.ClickException(str(error)) from error


@click.command()
@host_option
@port_option
@data_dir_option
@workers_option
def serve(host: str, port: int, data_dir: Path | None, workers: int) -> None:
    """Run the whole service: database, broker, workers and API."""
    from alphacut_cli.launcher.roles import run_everything

    with operating(data_dir) as settings:
        run_everything(settings, host, port, workers, lambda url: click.echo(f"Alphacut is serving at {url}"))


@click.command()
@host_option
@port_option
def api(host: str, port: int) -> None:
    """Run only the HTTP API, on ALPHACUT_DATABASE_URL and ALPHACUT_BROKER_URL."""
    from alphacut_cli.launcher.address import free_address
    from alphacut_service import server
    from alphacut_store import Store
    from alphacut_worker import Broker

    with operating(None) as settings:
        Broker(settings).close()  # refuses a missing URL here, and not in each of gunicorn's processes
        with Store(settings) as store:
            store.migrate()
            server.check_exposure(host, store)
        address = free_address(host, port)
        click.echo(f"Alphacut's API is starting at {address.url}")
        server.run(address.host, address.port)


@click.command()
@workers_option
def worker(workers: int) -> None:
    """Run only workers, on ALPHACUT_DATABASE_URL and ALPHACUT_BROKER_URL."""
    from alphacut_cli.launcher.roles import run_workers

    with operating(None) as settings:
        run_workers(settings, workers)


@click.command()
@data_dir_option
def migrate(data_dir: Path | None) -> None:
    """Create or upgrade the database's schema. The other commands do it as they start."""
    from alphacut_store import Store

    with operating(data_dir) as settings, Store(settings) as store:
        store.migrate()
    click.echo("The database is up to date.")
