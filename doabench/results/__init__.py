"""From chunks to a dataset, and from a dataset to a run's folder."""
