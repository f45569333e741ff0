"""Importing these declares their workflows."""

from retention.services import disposals, holds

__all__ = ["disposals", "holds"]
