"""Seeded markets that look real, written in the plain layouts."""

from marketdata.simulator.conditions import Condition, condition_of
from marketdata.simulator.days import simulate_day

__all__ = ["Condition", "condition_of", "simulate_day"]
