"""The routes, one blueprint for each tag of the OpenAPI document."""
