//! The operators and functions of a formula.

use super::MeasureKind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    /// Reads one security's values.
    Row(Row),
    /// Compares securities with one another.
    Across(Across),
    /// Reads a security's price history. Its arguments are constants.
    Measure(MeasureKind),
    /// Reads another index, whose id is its argument.
    OfIndex(OfIndex),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OfIndex {
    /// As of this review's effective date.
    MemberOf,
    WeightIn,
    /// Going into this review.
    CurrentIn,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Row {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// The first argument is one of the others.
    In,
    NotIn,
    And,
    Or,
    Not,
    If,
    Flag,
    Known,
    FirstKnown,
    CountKnown,
    Average,
    WeightedAverage,
    Positive,
    Min,
    Max,
    Clamp,
    Abs,
    Sign,
    Sqrt,
    Ln,
    Exp,
    Round,
    RoundDown,
    ScoreOfZ,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Across {
    Count,
    CountDistinct,
    Sum,
    Mean,
    WeightedMean,
    Stdev,
    Quantile,
    Share,
    Z,
    Percentile,
    Winsorise,
    Rescale,
    Highest,
    Lowest,
    Rank,
    CompanyRank,
    CumulativeShare,
}

impl Across {
    /// Whether it gives one figure for the whole population.
    pub fn is_summary(self) -> bool {
        use Across::*;
        !matches!(
            self,
            Share | Z | Percentile | Winsorise | Rescale | Rank | CompanyRank | CumulativeShare
        )
    }

    /// Its own arguments, and the one more that names the groups which it runs within.
    pub fn split_group<T>(self, arguments: &[T]) -> (&[T], Option<&T>) {
        let own = Function::Across(self).spelling().map_or(0, |spelling| spelling.arguments.0);
        (&arguments[..own.min(arguments.len())], arguments.get(own))
    }
}

/// How a function is written and said.
pub struct Spelling {
    pub function: Function,
    pub name: &'static str,
    /// The fewest and the most arguments.
    pub arguments: (usize, usize),
    /// In English. `{0}` is the first argument and `{*}` is all of them.
    pub words: &'static str,
}

const ANY: usize = usize::MAX;

const fn row(
    function: Row,
    name: &'static str,
    arguments: (usize, usize),
    words: &'static str,
) -> Spelling {
    Spelling { function: Function::Row(function), name, arguments, words }
}

const fn across(
    function: Across,
    name: &'static str,
    arguments: usize,
    words: &'static str,
) -> Spelling {
    Spelling {
        function: Function::Across(function),
        name,
        arguments: (arguments, arguments + 1),
        words,
    }
}

const fn measure(
    kind: MeasureKind,
    name: &'static str,
    arguments: usize,
    words: &'static str,
) -> Spelling {
    Spelling { function: Function::Measure(kind), name, arguments: (arguments, arguments), words }
}

const fn of_index(function: OfIndex, name: &'static str, words: &'static str) -> Spelling {
    Spelling { function: Function::OfIndex(function), name, arguments: (1, 1), words }
}

/// Every function that is called by name.
#[rustfmt::skip]
pub const FUNCTIONS: [Spelling; 65] = [
    row(Row::If, "if", (2, 3), "{1} if {0}, otherwise {2}"),
    row(Row::Flag, "flag", (1, 1), "{0}"),
    row(Row::Known, "known", (1, 1), "{0} is known"),
    row(Row::FirstKnown, "first_known", (2, ANY), "the first known of {*}"),
    row(Row::CountKnown, "count_known", (1, ANY), "how many are known of {*}"),
    row(Row::Average, "average", (1, ANY), "the mean of those known of {*}"),
    row(Row::WeightedAverage, "weighted_average", (2, ANY), "the weighted mean of those known of {*}"),
    row(Row::Positive, "positive", (1, 1), "{0} where above 0"),
    row(Row::Min, "min", (2, ANY), "the lower of {*}"),
    row(Row::Max, "max", (2, ANY), "the higher of {*}"),
    row(Row::Clamp, "clamp", (3, 3), "{0}, held between {1} and {2}"),
    row(Row::Abs, "abs", (1, 1), "the size of {0}"),
    row(Row::Sign, "sign", (1, 1), "the sign of {0}"),
    row(Row::Sqrt, "sqrt", (1, 1), "the square root of {0}"),
    row(Row::Ln, "ln", (1, 1), "the logarithm of {0}"),
    row(Row::Exp, "exp", (1, 1), "e to the power of {0}"),
    row(Row::Round, "round", (1, 1), "{0}, rounded"),
    row(Row::RoundDown, "round_down", (1, 1), "{0}, rounded down"),
    row(Row::ScoreOfZ, "score_of_z", (1, 1), "1 + {0} if that is above zero, and otherwise 1 / (1 - {0})"),
    across(Across::Count, "count", 0, "the number of names"),
    across(Across::CountDistinct, "count_distinct", 1, "the number of different values of {0}"),
    across(Across::Sum, "sum", 1, "the sum of {0}"),
    across(Across::Mean, "mean", 1, "the mean of {0}"),
    across(Across::WeightedMean, "weighted_mean", 2, "the mean of {0} weighted by {1}"),
    across(Across::Stdev, "stdev", 1, "the standard deviation of {0}"),
    across(Across::Quantile, "quantile", 2, "the {1} quantile of {0}"),
    across(Across::Share, "share", 1, "its share of the total {0}"),
    across(Across::Z, "z", 1, "the z of {0}"),
    across(Across::Percentile, "percentile", 1, "the percentile score of {0}"),
    across(Across::Winsorise, "winsorise", 3, "{0} winsorised at its {1} and {2} quantiles"),
    across(Across::Rescale, "rescale", 3, "{0}, mapped from its lowest at {1} to its highest at {2}"),
    across(Across::Highest, "highest", 1, "the highest {0}"),
    across(Across::Lowest, "lowest", 1, "the lowest {0}"),
    across(Across::Rank, "rank", 1, "its rank by {0}"),
    across(Across::CompanyRank, "company_rank", 1, "its company's rank by {0}"),
    across(Across::CumulativeShare, "cumulative_share", 2, "the share of the total {0} that is at or above its {1}"),
    of_index(OfIndex::MemberOf, "member_of", "in the index {0}"),
    of_index(OfIndex::WeightIn, "weight_in", "its weight in the index {0}"),
    of_index(OfIndex::CurrentIn, "current_in", "held by the index {0}"),
    measure(MeasureKind::MedianTradedValue, "median_traded_value", 1, "the median daily value traded over {0}"),
    measure(MeasureKind::WeeklyVolatility, "weekly_volatility", 1, "the standard deviation of weekly returns over {0}"),
    measure(MeasureKind::Beta, "beta", 2, "the beta of daily returns on the series {0} over {1}"),
    measure(MeasureKind::DividendsPaid, "dividends_paid", 1, "the regular dividends a share over {0}"),
    measure(MeasureKind::DividendGrowthYears, "dividend_growth_years", 1, "the years in a row of rising dividends (counted up to {0})"),
    measure(MeasureKind::FieldAgo, "field_ago", 2, "{0} as it was {1} before"),
    measure(MeasureKind::SeriesValue, "series_value", 1, "the value of the series {0}"),
    measure(MeasureKind::AverageTradedValue, "average_traded_value", 1, "the mean daily value traded over {0}"),
    measure(MeasureKind::TotalTradedValue, "total_traded_value", 1, "the value traded over {0}"),
    measure(MeasureKind::CountCloses, "count_closes", 1, "the number of closes within {0}"),
    measure(MeasureKind::CountReturns, "count_returns", 1, "the number of daily returns within {0}"),
    measure(MeasureKind::FirstClose, "first_close", 1, "the first close of {0}"),
    measure(MeasureKind::LastClose, "last_close", 0, "the last close"),
    measure(MeasureKind::MeanClose, "mean_close", 1, "the mean close over {0}"),
    measure(MeasureKind::HighestClose, "highest_close", 1, "the highest close of {0}"),
    measure(MeasureKind::LowestClose, "lowest_close", 1, "the lowest close of {0}"),
    measure(MeasureKind::TrendFit, "trend_fit", 1, "the R-squared of a straight line through the closes of {0}"),
    measure(MeasureKind::Volatility, "volatility", 1, "the standard deviation of daily returns over {0}"),
    measure(MeasureKind::MonthEndReturn, "month_end_return", 2, "the return from the end of month M-{0} to the end of M-{1}"),
    measure(MeasureKind::MonthEndVolatility, "month_end_volatility", 2, "the standard deviation of daily returns from the end of month M-{0} to the end of \
             M-{1}"),
    measure(MeasureKind::MonthEndTradedDays, "month_end_traded_days", 2, "the days traded from the end of month M-{0} to the end of M-{1}"),
    measure(MeasureKind::ReturnSinceMonthEnd, "return_since_month_end", 1, "the return since the month end {0} months before the reference month"),
    measure(MeasureKind::DecayedLogReturn, "decayed_log_return", 3, "the sum of log returns from {0} to {1} sessions back, with a half-life of {2} \
             sessions"),
    measure(MeasureKind::FactorMomentum, "factor_momentum", 2, "its exposures times each imported factor's momentum over {0} sessions ({1} at least)"),
    measure(MeasureKind::EstimatedFactorMomentum, "estimated_factor_momentum", 2, "its exposures times each estimated factor's momentum over {0} sessions ({1} at \
             least)"),
    measure(MeasureKind::PointAndFigureBuy, "point_and_figure_buy", 4, "a buy signal on a point-and-figure chart against the series {0}, or else an index \
             of the universe, over {1}, with boxes of {2} and a reversal of {3}"),
];

impl Function {
    /// None for an operator.
    pub fn spelling(self) -> Option<&'static Spelling> {
        FUNCTIONS.iter().find(|spelling| spelling.function == self)
    }
}
