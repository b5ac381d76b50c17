"""A folder of canonical files in one currency, as it is known on a review's reference date."""

import bisect
import calendar
import csv
import math
from collections import defaultdict
from datetime import date, timedelta
from functools import cache, cached_property
from pathlib import Path

Row = dict[str, str]
CALENDARS = Path(__file__).resolve().parents[2] / "assets/calendars"


def read(path: Path) -> list[Row]:
    with path.open() as text:
        return list(csv.DictReader(text))


def months_before(day: str, months: int) -> str:
    year, month = divmod(int(day[:4]) * 12 + int(day[5:7]) - 1 - months, 12)
    last = calendar.monthrange(year, month + 1)[1]
    return date(year, month + 1, min(int(day[8:]), last)).isoformat()


@cache
def sessions(exchange: str) -> list[str]:
    lines = [line.split() for line in (CALENDARS / f"{exchange}.txt").read_text().splitlines()]
    closed = {f"{line[0]}-{day}" for line in lines if line[0].isdigit() for day in line[1:]}
    days = (date(2015, 1, 1) + timedelta(count) for count in range(4400))
    return [str(day) for day in days if day.weekday() < 5 and str(day) not in closed]


class Market:
    def __init__(self, folder: Path) -> None:
        self.tables: dict[str, defaultdict[str, list[Row]]] = {}
        for name in ("securities", "shares", "actions", "fields", "series"):
            self.tables[name] = defaultdict(list)
            for row in sorted(read(folder / f"{name}.csv"), key=lambda row: row.get("date", "")):
                self.tables[name][row.get("id") or row["series"]].append(row)
        self.closes: defaultdict[str, dict[str, float]] = defaultdict(dict)
        with (folder / "prices.csv").open() as text:
            for row in csv.DictReader(text):
                self.closes[row["id"]][row["date"]] = float(row["close"])


class Line:
    """One share line at one review."""

    def __init__(self, market: Market, name: str, dates: Row, exchange: str) -> None:
        self.market, self.id, self.reference = market, name, dates["reference"]
        self.sessions = sessions(exchange)
        self.actions = market.tables["actions"][name]
        self.days = sorted(day for day in market.closes[name] if day <= self.reference)
        self.profile = {key: cell for row in self.known("securities") for key, cell in row.items() if cell}
        self.issuer, self.sector = self.profile.get("issuer", name), self.profile.get("sector", "")
        self.price = self.market_cap = self.float_cap = 0.0
        if closed := self.close_day(self.reference):
            self.price = market.closes[name][closed] / self.splits(closed)
        for count in self.known("shares")[-1:]:
            self.market_cap = self.price * float(count["shares"]) * self.splits(count["date"])
            self.float_cap = self.market_cap * float(count["float"])
        self.is_listed = not any(
            action["type"] in ("merger", "delisting") and action["date"] <= dates["effective"]
            for action in self.actions
        )

    def known(self, table: str) -> list[Row]:
        return [row for row in self.market.tables[table][self.id] if row.get("date", "") <= self.reference]

    def field(self, name: str) -> float | None:
        cell = "".join(row[name] for row in self.known("fields")[-1:])
        return float(cell) if cell else None

    def close_day(self, day: str) -> str | None:
        earliest = self.sessions[bisect.bisect_right(self.sessions, day) - 11]
        at = bisect.bisect_right(self.days, day)
        return self.days[at - 1] if at and self.days[at - 1] >= earliest else None

    def between(self, after: str, to: str, *kinds: str) -> list[Row]:
        return [row for row in self.actions if after < row["date"] <= to and row["type"] in kinds]

    def splits(self, after: str, to: str = "") -> float:
        found = self.between(after, to or self.reference, "split", "stock_dividend")
        return math.prod(float(action["ratio"]) for action in found)

    def payout(self, action: Row, previous: float) -> float:
        if action["type"] == "rights":
            new = float(action["ratio"])
            return max(0, new * (previous - float(action["amount"])) / (1 + new))
        if action["amount"]:
            return float(action["amount"])
        child = self.market.closes[action["other"]]
        traded = [day for day in child if action["date"] <= day <= self.reference]
        return float(action["ratio"]) * child[min(traded)] if traded else 0

    @cached_property
    def returns(self) -> dict[str, float]:
        closes, found = self.market.closes[self.id], {}
        eventful = {bisect.bisect_left(self.days, row["date"]) for row in self.actions}
        for at, (before, day) in enumerate(zip(self.days, self.days[1:], strict=False), 1):
            worth = closes[day]
            if at in eventful:
                worth *= self.splits(before, day)
                for action in self.between(before, day, "special_dividend", "rights", "spinoff"):
                    shares = self.splits(before, action["date"])
                    worth += shares * self.payout(action, closes[before] / shares)
            found[day] = worth / closes[before] - 1
        return found

    def growth(self, after: str, to: str) -> float:
        return math.prod(1 + change for day, change in self.returns.items() if after < day <= to)

    def month_end(self, months_back: int) -> str:
        month = months_before(self.reference, months_back)[:7]
        return self.sessions[bisect.bisect_right(self.sessions, month + "-99") - 1]
