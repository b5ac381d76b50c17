"""Each template's weights, from its description and its declared choices. No code is shared with the program."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from itertools import pairwise
from statistics import fmean, linear_regression, stdev

from lines import Line, months_before

Values = dict[Line, float]
Company = list[Line]


def scaled(values: Values) -> Values:
    total = sum(values.values())
    return {line: value / total for line, value in values.items()}


def by_float_cap(lines: Iterable[Line]) -> Values:
    return scaled({line: line.float_cap for line in lines})


def best(values: Values) -> list[Line]:
    return sorted(values, key=lambda line: (-round(values[line], 9), -line.market_cap, line.id))


def grouped(lines: Iterable[Line], key: Callable[[Line], str]) -> list[list[Line]]:
    groups = defaultdict(list)
    for line in lines:
        groups[key(line)].append(line)
    return list(groups.values())


def companies(lines: Iterable[Line]) -> list[Company]:
    return grouped(lines, lambda line: line.issuer)


def sectors(lines: Iterable[Line]) -> list[list[Line]]:
    return grouped(lines, lambda line: line.sector)


def z(values: Values) -> Values:
    if len(set(values.values())) < 2:
        return dict.fromkeys(values, 0.0)
    mean, deviation = fmean(values.values()), stdev(values.values())
    return {line: (value - mean) / deviation for line, value in values.items()}


def mean_z(*signals: Values) -> Values:
    each = [z(signal) for signal in signals]
    return {line: fmean(own[line] for own in each if line in own) for signal in each for line in signal}


def score(value: float) -> float:
    return 1 + value if value > 0 else 1 / (1 - value)


def fields(lines: Iterable[Line], name: str, sign: int = 1) -> Values:
    return {line: sign * value for line in lines if (value := line.field(name)) is not None}


def nearest(uncapped: Values, limits: list[tuple[Values, float]]) -> Values:
    """The least Σ (w − u)² / u with w ≥ 0 and each Σ a × w ≤ b, by Hildreth's method."""
    ones = dict.fromkeys(uncapped, 1.0)
    rows = [(ones, 1.0), (dict.fromkeys(uncapped, -1.0), -1.0), *limits]
    rows += [({line: -1.0}, 0.0) for line in uncapped]
    sizes = [sum(a * a * uncapped[line] for line, a in row.items()) for row, _ in rows]
    weights, prices = dict(uncapped), [0.0] * len(rows)
    for _ in range(20_000):
        moved = 0.0
        for at, (row, bound) in enumerate(rows):
            step = max(-prices[at], (sum(a * weights[line] for line, a in row.items()) - bound) / sizes[at])
            if step:
                prices[at] += step
                moved += abs(step) * math.sqrt(sizes[at])
                for line, a in row.items():
                    weights[line] -= step * a * uncapped[line]
        if moved < 1e-12:
            return weights
    raise ValueError("the limits cannot be met")


def at_most(groups: Iterable[list[Line]], cap: float) -> list[tuple[Values, float]]:
    return [(dict.fromkeys(group, 1.0), cap) for group in groups]


def hand_out(weights: Values, fixed: Values, groups: list[Company], ceiling: float) -> Values:
    """Sets the `fixed` weights, and scales `groups` pro rata to make up the rest, none passing `ceiling`."""
    result = weights | fixed
    while groups:
        free = {line for group in groups for line in group}
        spare = 1 - sum(weight for line, weight in result.items() if line not in free)
        factor = spare / sum(weights[line] for line in free)
        over = [group for group in groups if factor * weigh(weights, group) > ceiling]
        if not over:
            return result | {line: factor * weights[line] for line in free}
        for group in over:
            result |= resized(weights, group, ceiling)
        groups = [group for group in groups if group not in over]
    raise ValueError("the limits cannot be met")


def weigh(weights: Values, lines: Iterable[Line]) -> float:
    return sum(weights[line] for line in lines)


def resized(weights: Values, lines: list[Line], total: float) -> Values:
    return {line: weights[line] * total / weigh(weights, lines) for line in lines}


def heaviest(weights: Values, groups: list[Company], above: float = 0) -> list[Company]:
    found = [group for group in groups if weigh(weights, group) > above + 1e-12]
    return sorted(found, key=lambda group: -weigh(weights, group))


def flat(groups: Iterable[Company]) -> list[Line]:
    return [line for group in groups for line in group]


def in_turn(stages: list[list[Company]], target: int) -> list[Line]:
    offered = {group[0]: group for stage in stages for group in stage}
    return flat(list(offered.values())[:target])


class Review:
    def __init__(self, universe: list[Line], held: set[str], month: int) -> None:
        self.universe, self.held, self.month = universe, held, month
        self.lines = [line for line in universe if line.market_cap and line.is_listed]
        self.reference = universe[0].reference
        self.year_ago = months_before(self.reference, 12)

    def members(self, groups: list[Company], held: set[str] | None = None) -> list[Company]:
        return [group for group in groups if any(line.id in (self.held if held is None else held) for line in group)]

    def buffered(self, ranked: list[Company], inner: int, outer: int, target: int) -> list[Line]:
        return in_turn([ranked[:inner], self.members(ranked[:outer]), ranked], target)

    def kept(self, month_of_choice: int) -> list[Line]:
        return [line for line in self.lines if line.id in self.held and self.month != month_of_choice]

    def by_company_cap(self) -> list[Company]:
        caps: defaultdict[tuple[str, str], float] = defaultdict(float)
        for line in self.universe:
            caps[line.issuer, line.profile["type"]] += line.market_cap
        return companies(best({line: caps[line.issuer, line.profile["type"]] for line in self.lines}))

    def with_a_year(self) -> dict[Line, dict[str, float]]:
        return {
            line: {day: change for day, change in line.returns.items() if day > self.year_ago}
            for line in self.lines
            if line.days[0] <= self.year_ago
        }

    def float_cap(self) -> Values:
        return by_float_cap(self.lines)

    def equal_weight(self) -> Values:
        return scaled({line: part for group in companies(self.lines) for line, part in by_float_cap(group).items()})

    def price_weight(self) -> Values:
        return scaled({line: line.price for line in self.universe if line.price and line.is_listed})

    def top_50(self) -> Values:
        ranked = sorted(companies(self.lines), key=lambda group: -sum(line.float_cap for line in group))
        return by_float_cap(self.kept(6) or self.buffered(ranked, 45, 55, 50))

    def low_volatility(self) -> Values:
        whole = (line for line in self.lines if len(line.returns) >= 252)
        inverse = {line: 1 / stdev(list(line.returns.values())[-252:]) for line in whole}
        return scaled({line: inverse[line] for line in best(inverse)[:100]})

    def high_beta(self) -> Values:
        level = {row["date"]: float(row["value"]) for row in self.lines[0].market.tables["series"]["benchmark"]}
        betas = {}
        for line, returns in self.with_a_year().items():
            before = dict(zip(line.days[1:], line.days, strict=False))
            market = [level[day] / level[before[day]] - 1 for day in returns]
            betas[line] = linear_regression(market, list(returns.values())).slope
        return scaled({line: betas[line] for line in best(betas)[:100]})

    def high_dividend_low_volatility(self) -> Values:
        returns = self.with_a_year()
        paid = {line: line.between(self.year_ago, self.reference, "dividend") for line in returns}
        yields = {
            line: sum(float(row["amount"]) / line.splits(row["date"]) for row in rows) / line.price
            for line, rows in paid.items()
            if rows
        }
        taken: list[Line] = []
        counts: Counter[str] = Counter()
        for line in best(yields):
            counts[line.sector] += 1
            taken += [line] * (counts[line.sector] <= 10)
        calm = best({line: 1 / stdev(returns[line].values()) for line in taken[:75]})[:50]
        limits = at_most(([line] for line in calm), 0.03) + at_most(sectors(calm), 0.25)
        return nearest(scaled({line: yields[line] for line in calm}), limits)

    def capped_sector(self, reduce: str = "scale") -> Values:
        weights, groups = self.float_cap(), companies(self.lines)
        if heaviest(weights, groups, 0.24):
            weights = hand_out(weights, {}, groups, 0.23)
        while weigh(weights, flat(large := heaviest(weights, groups, 0.048))) > 0.5 + 1e-12:
            if reduce == "smallest":
                count = next(n for n in range(len(large)) if weigh(weights, flat(large[: n + 1])) > 0.5)
                cut = resized(weights, large[count], 0.045)
            else:
                cut, scaling = {}, large
                while True:
                    factor = (0.45 - sum(cut.values())) / weigh(weights, flat(scaling))
                    if factor * weigh(weights, scaling[-1]) >= 0.045:
                        break
                    cut |= resized(weights, scaling[-1], 0.045)
                    scaling = scaling[:-1]
                cut |= {line: factor * weights[line] for line in flat(scaling)}
            weights = hand_out(weights, cut, [group for group in groups if weigh(weights, group) < 0.045], 0.045)
        return weights

    def modified_cap_100(self) -> Values:
        """With no rank on record, every member within 125 counts as having joined since."""
        ranked, kept = self.by_company_cap(), self.kept(12)
        others = [group for group in ranked if not self.members([group])]
        chosen = kept + flat(others[: 100 - len(companies(kept))]) if kept else self.buffered(ranked, 75, 125, 100)
        weights, groups = scaled({line: line.market_cap for line in chosen}), companies(chosen)
        lines = [[line] for line in chosen]
        before: Values = {}
        while weights != before:
            before = weights
            if heaviest(weights, groups, 0.24):
                weights = hand_out(weights, {}, groups, 0.2)
            if weigh(weights, flat(large := heaviest(weights, groups, 0.045))) >= 0.48:
                cut, rest = resized(weights, flat(large), 0.4), [group for group in groups if group not in large]
                ordered = hand_out(weights, cut, rest, weigh(cut, large[-1]))
                holds = weigh(ordered, flat(heaviest(ordered, groups, 0.045))) < 0.48
                weights = ordered if holds else hand_out(weights, cut, rest, min(0.045, weigh(cut, large[-1])))
            if self.month == 12 and heaviest(weights, lines, 0.15):
                weights = hand_out(weights, {}, lines, 0.14)
            if self.month == 12 and weigh(weights, flat((order := heaviest(weights, lines))[:5])) >= 0.4:
                cut = resized(weights, flat(order[:5]), 0.385)
                weights = hand_out(weights, cut, order[5:], min(0.044, *cut.values()))
        return weights

    def ranked_100(self) -> Values:
        ranked = self.by_company_cap()
        chosen = [group for at, group in enumerate(ranked, 1) if at <= 90 or (at < 111 and self.members([group]))]
        others = [group for group in ranked[:200] if group not in chosen]
        return by_float_cap(flat((chosen + others)[:100]))

    def banded(self, large_held: set[str], small_held: set[str]) -> tuple[Values, Values]:
        ranked = self.by_company_cap()
        caps = [sum(line.market_cap for line in group) for group in ranked]
        large: list[Line] = []
        small: list[Line] = []
        for rank, group in enumerate(ranked, 1):
            is_near = abs(sum(caps[:rank]) - sum(caps[:1000])) / sum(caps) <= 0.025
            stays_large = is_near and self.members([group], large_held)
            stays_small = is_near and self.members([group], small_held)
            if stays_large or (rank <= 1000 and not stays_small):
                large += group
            elif rank <= 3000:
                small += group
        return by_float_cap(large), by_float_cap(small)

    def risk_adjusted_momentum(self) -> Values:
        rates = self.lines[0].market.tables["series"]["cash"]
        cash = float([row for row in rates if row["date"] <= self.reference][-1]["value"])
        opens = months_before(self.reference, 36)
        signals: dict[int, Values] = {6: {}, 12: {}}
        for line in self.lines:
            level, weekly = 1.0, {}
            for day in line.days:
                level *= 1 + line.returns.get(day, 0)
                if day > opens:
                    weekly[date.fromisoformat(day).isocalendar()[:2]] = level
            ends = list(weekly.values())
            for months, signal in signals.items():
                start, end = line.close_day(line.month_end(1 + months)), line.close_day(line.month_end(1))
                if start and end:
                    risk = stdev(b / a - 1 for a, b in pairwise(ends))
                    signal[line] = (line.growth(start, end) - 1 - cash * months / 12) / risk
        scores = {line: score(max(-3, min(3, value))) for line, value in z(mean_z(*signals.values())).items()}
        chosen = self.buffered([[line] for line in best(scores)], 50, 150, 100)
        uncapped = scaled({line: line.float_cap * scores[line] for line in chosen})
        return hand_out(uncapped, {}, companies(chosen), 0.05)

    def sector_neutral_quality(self) -> Values:
        signs = {"roe": 1, "debt_to_equity": -1, "earnings_variability": -1}
        quality = mean_z(*(fields(self.lines, name, sign) for name, sign in signs.items()))
        within = [z({line: quality[line] for line in group}) for group in sectors(quality)]
        scores = {line: score(value) for group in within for line, value in group.items()}
        weights: Values = {}
        for group in sectors(best(scores)[:100]):
            parent = sum(line.float_cap for line in self.universe if line.sector == group[0].sector)
            weights |= resized({line: line.float_cap * scores[line] for line in group}, group, parent)
        return scaled(weights)

    def best_in_class(self) -> Values:
        chosen: list[Line] = []
        for group in sectors(best(fields(self.lines, "esg_score"))):
            total = sum(line.float_cap for line in self.universe if line.sector == group[0].sector)
            ahead = {line: sum(other.float_cap for other in group[:at]) / total for at, line in enumerate(group)}
            first = [line for line in group if ahead[line] < 0.35]
            members = [line for line in group if ahead[line] < 0.65 and line.id in self.held]
            covered = 0.0
            for line in dict.fromkeys(first + members + group):
                if covered < 0.5:
                    chosen.append(line)
                    covered += line.float_cap / total
        return by_float_cap(chosen)

    def dividend_growers(self) -> Values:
        years = fields(self.lines, "dividend_growth_years")
        eased = [[line for line in years if years[line] >= least] for least in range(25, 19, -1)]
        chosen = self.kept(1) or next((lines for lines in eased if len(lines) >= 40), eased[-1])
        return hand_out(scaled(dict.fromkeys(chosen, 1.0)), {}, sectors(chosen), 0.3)

    def low_carbon(self) -> Values:
        parent, carbon = by_float_cap(self.universe), fields(self.universe, "carbon_intensity")
        half = sum(parent[line] * carbon[line] for line in carbon) / weigh(parent, carbon) / 2
        chosen = [line for line in self.lines if line in carbon]
        limits = [({line: carbon[line] - half for line in chosen}, 0.0)]
        for group in sectors(chosen):
            own = weigh(parent, (line for line in parent if line.sector == group[0].sector))
            limits += [(dict.fromkeys(group, 1.0), own + 0.05), (dict.fromkeys(group, -1.0), 0.05 - own)]
        return nearest(by_float_cap(chosen), limits)
