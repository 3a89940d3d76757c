"""From a dataset to scores and ranks. docs/scoring.md defines each of them."""

from doabench.score.errors import errors_deg
from doabench.score.table import leaderboard

__all__ = ["errors_deg", "leaderboard"]
