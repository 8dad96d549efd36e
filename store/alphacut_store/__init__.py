"""The job store: SQL tables and every change of a job's state."""
