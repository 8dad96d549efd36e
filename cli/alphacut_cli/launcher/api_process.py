"""The API as a child of `serve`, which has already migrated the database and checked the address."""

import sys

from alphacut import AlphacutError
from alphacut_service.server import run
from alphacut_store import Settings, configure_logging

if __name__ == "__main__":
    try:
        configure_logging(Settings.from_environment())
        run(sys.argv[1], int(sys.argv[2]))
    except AlphacutError as error:
        sys.exit(f"Error: {error}")
