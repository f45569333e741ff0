"""Importing a register declares its workflow."""

from governance.registers.services import audits, conflicts, policies, third_parties

__all__ = ["audits", "conflicts", "policies", "third_parties"]
