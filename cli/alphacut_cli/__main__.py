"""`python -m alphacut_cli` is the `alphacut` command."""

from alphacut_cli.main import main

main()
