"""Marshmallow schemas. Those of queries check requests; all of them describe the OpenAPI document."""
