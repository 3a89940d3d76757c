"""Leaderboards that anyone can read and recompute. docs/publishing.md is the manual."""

from doabench.publishing.folder import publish

__all__ = ["publish"]
