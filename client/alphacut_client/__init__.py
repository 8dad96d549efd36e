"""A client for the Alphacut service."""
