"""The Celery workers that solve jobs, and the sweeper that requeues lost work."""
