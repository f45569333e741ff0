from fractions import Fraction

GRID = 10**50


def root(number, degree):
    """By bisection: exact where the root has an end, and otherwise short by less than 1e-50."""
    low, high = 0, (int(number) + 2) * GRID
    while high - low > 1:
        middle = (low + high) // 2
        if middle**degree * number.denominator <= number.numerator * GRID**degree:
            low = middle
        else:
            high = middle
    return Fraction(low, GRID)


def usd(y, spread=Fraction("0.0026161")):
    return Fraction("365.25") / 360 * (2 * (root(1 + y, 2) - 1) + spread * (root(1 + y, 4) + 1) / 2)


def gbp_one_year(y, spread=Fraction("0.001193")):
    return y + spread * (root(1 + y, 4) + 1) * (root(1 + y, 2) + 1) / 4


def gbp_longer(y, spread=Fraction("0.002766")):
    return 2 * (root(1 + y, 2) - 1) + spread


def calculate(currency, tenor, rate, spread_bp=None):
    """Rate and result are in per cent."""
    if rate is None:
        return None
    formula = usd if currency == "USD" else gbp_one_year if tenor == "1Y" else gbp_longer
    y = Fraction(rate) / 100
    return 100 * (formula(y) if spread_bp is None else formula(y, Fraction(spread_bp) / 10_000))
