"""Seeded markets that look real, written in the plain layouts."""

from marketdata.simulator.conditions import Condition, condition_of
from marketdata.simulator.days import simulate_day
from marketdata.simulator.naming import SIMULATED_PREFIX, file_name

__all__ = ["SIMULATED_PREFIX", "Condition", "condition_of", "file_name", "simulate_day"]
