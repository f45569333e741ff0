"""The dollar and sterling spread adjustments, as parameters."""

ADJUSTMENTS = {
    "USD": {
        "adjustment": {
            "formula": "semi-annual-quarterly",
            "spread_bp": "26.161",
            "days_in_year": "365.25",
            "day_count_basis": 360,
        },
        "tenor_adjustments": {},
    },
    "GBP": {
        "adjustment": {"formula": "semi-annual", "spread_bp": "27.66"},
        "tenor_adjustments": {"1Y": {"formula": "annual-quarterly", "spread_bp": "11.93"}},
    },
}
