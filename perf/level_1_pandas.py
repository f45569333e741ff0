"""Level 1 as a quant would write it in pandas: in floats, with no validation and no working."""

from pathlib import Path

import pandas as pd

from perf.level_1_task import Task, time_script

SERIES, SNAPSHOT = ["tenor", "venue"], ["tenor", "at"]


def level_1(path: Path, task: Task) -> dict[str, float]:
    quotes = pd.read_csv(path, engine="pyarrow", dtype_backend="pyarrow")
    quotes["timestamp"] = quotes["timestamp"].astype("int64[pyarrow]").astype("int64")

    books = quotes[[*SERIES, "timestamp"]].drop_duplicates().sort_values("timestamp")
    grid = pd.DataFrame({"at": task.instants}).merge(books[SERIES].drop_duplicates(), how="cross")
    books["book"] = books["timestamp"].astype("Int64")  # stays exact where a snapshot finds no book
    standing = pd.merge_asof(grid, books, left_on="at", right_on="timestamp", by=SERIES, tolerance=task.maximum_age)
    standing = standing.dropna().assign(timestamp=lambda found: found["book"].astype("int64"))
    orders = quotes[quotes["timestamp"].isin(standing["timestamp"])].merge(standing, on=[*SERIES, "timestamp"])
    orders = orders[orders["size"] > 0].astype({"price": float, "size": float})

    orders["rank"] = orders["price"].where(orders["side"] == "offer", -orders["price"])
    orders = orders.sort_values("rank")
    orders["wanted"] = orders["tenor"].map(task.market_sizes)
    ahead = orders.groupby([*SNAPSHOT, "side"])["size"].cumsum() - orders["size"]
    orders["fill"] = (orders["wanted"] - ahead).clip(0, orders["size"]) / orders["wanted"]
    orders["cost"] = orders["fill"] * orders["price"]
    sides = orders.groupby([*SNAPSHOT, "side"]).agg(best=("price", "first"), fill=("fill", "sum"), vw=("cost", "sum"))
    sides = sides[sides["fill"] > 1 - 1e-9].reset_index()

    bids, offers = (sides[sides["side"] == side] for side in ("bid", "offer"))
    snapshots = bids.merge(offers, on=SNAPSHOT, suffixes=("_bid", "_offer")).query("best_bid < best_offer")
    mids = ((snapshots["vw_bid"] + snapshots["vw_offer"]) / 2).round(12)
    low, high = (mids.groupby(snapshots["tenor"]).transform("quantile", each) for each in task.quantiles)
    weights = 1 / (snapshots["vw_offer"] - snapshots["vw_bid"])
    kept = snapshots.assign(weight=weights, weighted=weights * mids)[mids.between(low, high)].groupby("tenor")
    rates = (kept["weighted"].sum() / kept["weight"].sum())[kept.size() >= task.minimum_snapshots]
    return dict(zip(rates.index, rates, strict=True))


if __name__ == "__main__":
    time_script(level_1)
