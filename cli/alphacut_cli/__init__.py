"""The `alphacut` command."""
