"""The registry of what the log can record. Codes are stored, so they never change."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Action:
    code: str
    label: str
    # Its reason may mention a value that is not yet published.
    confidential: bool = False
    # Its entry shows no one what it is about, or who acted.
    restricted: bool = False


ACTIONS: dict[str, Action] = {}


def register(code: str, label: str, confidential: bool = False, restricted: bool = False) -> Action:
    if code in ACTIONS:
        raise ValueError(f"The action {code} is registered twice")
    ACTIONS[code] = Action(code, label, confidential, restricted)
    return ACTIONS[code]
