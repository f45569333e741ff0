"""Each engine again, slowly and in fractions. A twin imports nothing from `calculations`."""
