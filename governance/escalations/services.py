"""Importing these declares the workflow, with its chores."""

from governance.escalations import following_up, judging

__all__ = ["following_up", "judging"]
