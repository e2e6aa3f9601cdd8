"""Metaheuristics for bounded minimisation, and repeated runs that compare them."""

from mgcore.optimize.api import compare, minimize
from mgcore.optimize.choice import Algorithm
from mgcore.optimize.store import read_runs

__all__ = ["Algorithm", "compare", "minimize", "read_runs"]
