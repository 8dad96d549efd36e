"""A client for the Alphacut service."""

from alphacut_client.client import Client
from alphacut_client.errors import ServiceError, WaitTimeoutError
from alphacut_client.job import Job, JobPart

__all__ = ["Client", "Job", "JobPart", "ServiceError", "WaitTimeoutError"]
