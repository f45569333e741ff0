"""Who quotes, and in what manner."""

from dataclasses import dataclass

TICK_BP = "0.05"


@dataclass(frozen=True)
class Quoter:
    venue: str
    half_spread_bp: float
    liveliness: float  # its rate of updates, against the others of its kind
    depth: tuple[float, ...]  # the usual size at each price, best first, in market sizes
    dealer: str = ""
    client_category: str = ""


# Together the order books always fill the market size, and so do the dealers of either venue alone.
ORDER_BOOKS = (
    Quoter("venue-a", 0.20, 1.6, (0.30, 0.55, 0.90)),
    Quoter("venue-b", 0.22, 1.1, (0.25, 0.45, 0.80)),
    Quoter("venue-c", 0.27, 0.8, (0.25, 0.40, 0.60)),
    Quoter("venue-d", 0.35, 0.5, (0.35, 0.50, 0.50)),
)
DEALERS = (
    Quoter("d2c-a", 0.28, 1.4, (0.45, 0.90), "dealer-1", "institutional"),
    Quoter("d2c-a", 0.50, 0.6, (0.50, 1.00), "dealer-1", "corporate"),
    Quoter("d2c-a", 0.32, 1.2, (0.40, 0.80), "dealer-2", "institutional"),
    Quoter("d2c-b", 0.36, 1.0, (0.40, 0.80), "dealer-2", "institutional"),
    Quoter("d2c-b", 0.30, 1.3, (0.40, 0.90), "dealer-3", "institutional"),
    Quoter("d2c-b", 0.52, 0.6, (0.50, 1.00), "dealer-3", "corporate"),
    Quoter("d2c-b", 0.38, 0.9, (0.50, 1.00), "dealer-4", "institutional"),
)
QUOTERS = ORDER_BOOKS + DEALERS
