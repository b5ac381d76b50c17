"""Prints the seconds that Python's bt takes to backtest an index like the S&P Momentum ones.

Usage: like_index.py FOLDER FIRST_MONTH, where FOLDER holds canonical files.

Each March and September it takes the top fifth by risk-adjusted 12-1 momentum, weighted by float cap and score
and capped at 9%. It has less to do than indexdesk: no buffer, no events, one level, and loading is not timed.
"""

import sys
import time
from pathlib import Path

import bt
import numpy as np
import pandas as pd

folder, first_month = Path(sys.argv[1]), sys.argv[2]


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(folder / f"{name}.csv", parse_dates=["date"], dtype={"id": str}, keep_default_na=False, na_values=[""])


closes = read("prices").pivot(index="date", columns="id", values="close")
shares = read("shares").assign(floating=lambda rows: rows["shares"] * rows["float"])
shares = shares.pivot(index="date", columns="id", values="floating").ffill().reindex(closes.index, method="ffill")
float_caps = closes * shares
for split in read("actions").query("type in ('split', 'stock_dividend')").itertuples():
    closes.loc[closes.index < split.date, split.id] /= split.ratio
closes = closes.ffill()


class WeighByMomentum(bt.Algo):
    def __call__(self, target: bt.core.StrategyBase) -> bool:
        now = target.now
        window = closes.loc[now - pd.DateOffset(months=14) : now - pd.DateOffset(months=2)]
        momentum = (window.iloc[-1] / window.iloc[0] - 1) / window.pct_change().std()
        momentum = momentum[float_caps.loc[now].reindex(momentum.index).notna()].dropna()
        z = ((momentum - momentum.mean()) / momentum.std()).clip(-3, 3)
        score = pd.Series(np.where(z > 0, 1 + z, 1 / (1 + z.abs())), z.index).nlargest(len(z) // 5)
        weights = score * float_caps.loc[now, score.index]
        target.temp["weights"] = (weights / weights.sum()).to_dict()
        return True


fridays = pd.date_range(first_month, closes.index[-1], freq="WOM-3FRI")
rebalances = [closes.index.asof(day) for day in fridays if day.month in (3, 9)]
steps = [bt.algos.RunOnDate(*rebalances), WeighByMomentum(), bt.algos.LimitWeights(0.09), bt.algos.Rebalance()]

began = time.perf_counter()
test = bt.Backtest(bt.Strategy("momentum", steps), closes.loc[rebalances[0] :], integer_positions=False, progress_bar=False)
test.run()
seconds = time.perf_counter() - began

assert test.strategy.prices.nunique() > 100, "the level never moved"
print(seconds)
