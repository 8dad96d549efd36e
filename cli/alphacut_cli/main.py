"""The entry point. Each command is imported only when it runs, so that `solve` starts quickly."""

import importlib
import os

import click

COMMANDS = {
    "solve": "alphacut_cli.solve",
    "serve": "alphacut_cli.operate",
    "api": "alphacut_cli.operate",
    "worker": "alphacut_cli.operate",
    "migrate": "alphacut_cli.operate",
    "keys": "alphacut_cli.keys",
}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(importlib.import_module(COMMANDS[cmd_name]), cmd_name)


@click.group(cls=LazyGroup)
@click.version_option(package_name="alphacut")
def alphacut() -> None:
    """The exact fuzzy optimal value of a linear program, at every possibility level."""


def main() -> None:
    # BLAS threads do not survive a fork, and nothing here gains from them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    alphacut()
