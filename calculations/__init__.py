"""Pure engines, calendars and rounding: values in, a result and its working out."""
