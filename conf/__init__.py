"""Hydra defaults, experiments and suites."""
