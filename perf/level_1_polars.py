"""Level 1 as a quant would write it in Polars: in floats, with no validation and no working."""

from pathlib import Path

import polars as pl

from perf.level_1_task import Task, time_script

SERIES, SNAPSHOT = ["tenor", "venue"], ["tenor", "at"]


def level_1(path: Path, task: Task) -> dict[str, float]:
    # Several times as fast as letting the reader parse the times.
    instant = pl.col("timestamp").str.to_datetime("%Y-%m-%dT%H:%M:%S%.9fZ", time_unit="ns").cast(pl.Int64)
    quotes = pl.scan_csv(path).with_columns(instant).collect().lazy()

    books = quotes.select(*SERIES, "timestamp").unique().sort("timestamp")
    grid = pl.LazyFrame({"at": task.instants}).join(books.select(SERIES).unique(), how="cross").sort("at")
    standing = grid.join_asof(
        books, left_on="at", right_on="timestamp", by=SERIES, tolerance=task.maximum_age, check_sortedness=False
    ).collect()
    orders = quotes.filter(pl.col("timestamp").is_in(standing["timestamp"].implode()), pl.col("size") > 0)

    price, size, wanted = pl.col("price"), pl.col("size"), pl.col("wanted")
    fill = (wanted - (size.cum_sum() - size)).clip(0, size) / wanted
    sides = (
        orders.join(standing.lazy(), on=[*SERIES, "timestamp"])
        .with_columns(size.cast(pl.Float64), wanted=pl.col("tenor").replace_strict(task.market_sizes))
        .sort(pl.when(pl.col("side") == "offer").then(price).otherwise(-price))
        .group_by(*SNAPSHOT, "side")
        .agg(best=price.first(), fill=fill.sum(), vw=(fill * price).sum())
        .filter(pl.col("fill") > 1 - 1e-9)
    )

    bids, offers = (sides.filter(pl.col("side") == side) for side in ("bid", "offer"))
    mid, weight = pl.col("mid"), 1 / (pl.col("vw_offer") - pl.col("vw"))
    low, high = (mid.quantile(each, "linear").over("tenor") for each in task.quantiles)
    rates = (
        bids.join(offers, on=SNAPSHOT, suffix="_offer")
        .filter(pl.col("best") < pl.col("best_offer"))
        .with_columns(mid=((pl.col("vw") + pl.col("vw_offer")) / 2).round(12))
        .filter(mid.is_between(low, high))
        .group_by("tenor")
        .agg(rate=(mid * weight).sum() / weight.sum(), kept=pl.len())
        .filter(pl.col("kept") >= task.minimum_snapshots)
    )
    return dict(rates.select("tenor", "rate").collect().iter_rows())


if __name__ == "__main__":
    time_script(level_1)
