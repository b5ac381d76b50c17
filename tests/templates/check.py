"""Compares every template with a second method on a fictional market, and backtests it. Exit 0 if all agree.

usage: check.py BINARY
"""

import csv
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from lines import Line, Market, Row
from methods import Review, Values

SCRATCH = tempfile.TemporaryDirectory()
HOME = Path(SCRATCH.name)
# The second review starts from what the first chose.
REVIEWS = {
    "top-50": ["2023-06", "2024-06", "2024-09"],
    "low-volatility": ["2024-11"],
    "high-beta": ["2024-11"],
    "high-dividend-low-volatility": ["2024-07"],
    "modified-cap-100": ["2023-12", "2024-06", "2024-12"],
    "dividend-growers": ["2024-01", "2024-04"],
}
USUAL = ["2024-03", "2024-12"]


def call(*words: str | Path) -> str:
    variables = os.environ | dict.fromkeys(["HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"], str(HOME))
    command = [sys.argv[1], "--store", str(HOME / "store.duckdb"), *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, env=variables, check=False)
    if done.returncode:
        raise ValueError(f"{' '.join(map(str, words))}: {done.stderr.strip()}")
    return done.stdout


def table(*words: str | Path) -> list[Row]:
    return list(csv.DictReader(io.StringIO(call(*words, "--format", "csv"))))


def dates_of(template: str, month: str) -> Row:
    return next(row for row in table("calendar", template, "--year", month[:4]) if row["review"] == month)


def review(market: Market, template: str, month: str, held: set[str]) -> Review:
    dates, exchange = dates_of(template, month), "XLON" if template == "ranked-100" else "XNYS"
    lines = (Line(market, name, dates, exchange) for name in list(market.tables["securities"]))
    return Review([line for line in lines if line.profile], held, int(month[5:]))


def agrees(rulebook: str | Path, month: str, expected: Values, *settings: str) -> bool:
    rows = table("run", rulebook, "--review", month, *settings)
    found, wanted = {row["id"]: float(row["weight"]) for row in rows}, {k.id: v for k, v in expected.items()}
    gap = max(abs(found.get(name, 0) - wanted.get(name, 0)) for name in found | wanted)
    moved = sum(abs(float(row["weight"]) - float(row["uncapped"])) for row in rows) / 2
    verdict = "agrees" if gap < 1e-9 else f"DIFFERS by {gap:.2e}"
    print(Path(rulebook).stem, month, *settings[1:], f"{verdict}: {len(wanted)} names, limits move {moved:.2%}")
    return gap < 1e-9


def hold(template: str, month: str, weights: Values) -> set[str]:
    day, path = dates_of(template, month)["effective"], HOME / "holdings.csv"
    rows = (f"{template},{day},{line.id},{weight:.12f}\n" for line, weight in weights.items())
    path.write_text("index,date,id,weight\n" + "".join(rows))
    call("import", path)
    return {line.id for line in weights}


def main() -> int:
    call("demo", "files", HOME / "market", "--securities", "1300", "--years", "3", "--countries", "US")
    call("import", HOME / "market")
    market, results = Market(HOME / "market"), []
    templates = [row["id"] for row in table("rulebooks") if row["origin"] == "template"]
    for template in templates:
        held: set[str] = set()
        months = [] if template.startswith("banded") else REVIEWS.get(template, USUAL)
        for month in months:
            expected = getattr(review(market, template, month, held), template.replace("-", "_"))()
            results.append(agrees(template, month, expected))
            held = hold(template, month, expected) if month != months[-1] else held
        levels = table("backtest", template, "--from", "2023-06")
        results.append(levels[-1]["date"] == "2024-12-31" and float(levels[-1]["total"]) > 0)

    large: set[str] = set()
    small: set[str] = set()
    for month in ("2023-06", "2024-06"):
        both = review(market, "banded-large", month, set()).banded(large, small)
        results += [agrees("banded-large", month, both[0]), agrees("banded-small", month, both[1])]
        large, small = hold("banded-large", month, both[0]), hold("banded-small", month, both[1])

    # The whole market sets off no stage, so those templates are also tried on each sector.
    whole = {name: review(market, name, "2024-12", set()).universe for name in ("capped-sector", "modified-cap-100")}
    for sector in sorted({line.sector for line in whole["capped-sector"]}):
        own = {name: Review([line for line in lines if line.sector == sector], set(), 12) for name, lines in whole.items()}
        paths = {name: HOME / f"{name} in {sector}.toml" for name in whole}
        for name, path in paths.items():
            path.write_text(f'id = "one-sector"\nextends = "{name}"\n[universe]\nwhere = "sector == \'{sector}\'"\n')
        for way in ("scale", "smallest"):
            expected = own["capped-sector"].capped_sector(way)
            results.append(agrees(paths["capped-sector"], "2024-12", expected, "--set", f"reduce={way}"))
        results.append(agrees(paths["modified-cap-100"], "2024-12", own["modified-cap-100"].modified_cap_100()))
    print(f"{sum(results)} of {len(results)} checks of {len(templates)} templates agree")
    return 0 if templates and all(results) else 1


if __name__ == "__main__":
    sys.exit(main() if len(sys.argv) == 2 else __doc__)
