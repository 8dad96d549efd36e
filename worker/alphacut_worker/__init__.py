"""The Celery workers, their broker and the sweeper. Internal to the service."""

from alphacut_worker.broker import Broker, BrokerUnavailableError

__all__ = ["Broker", "BrokerUnavailableError"]
