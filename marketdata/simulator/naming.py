from datetime import date

# A run on a file named so is marked as simulated, in any installation.
SIMULATED_PREFIX = "simulated-"


def file_name(key: str, fixing_date: date) -> str:
    return f"{SIMULATED_PREFIX}{key}-{fixing_date}.csv"
