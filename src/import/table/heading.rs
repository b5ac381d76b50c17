//! What a column's heading means: its role, under any of the usual names, and its unit.

use crate::import::cells::codes;
use crate::import::mapping::Mapping;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Id,
    Date,
    Close,
    AdjustedClose,
    Volume,
    /// Open, high and low: never read, but the sign of a price file.
    Intraday,
    Name,
    Issuer,
    Sector,
    Country,
    Exchange,
    Currency,
    Type,
    Listed,
    AssetClass,
    Shares,
    Float,
    Quantity,
    MarketValue,
    Weight,
    MarketCap,
    Score,
    Rank,
    Ratio,
    Amount,
    Other,
    Dividend,
    Split,
    Universe,
    Index,
    From,
    To,
    Usd,
    Forward,
    Factor,
    Return,
    Rate,
    Calendar,
    Series,
    Value,
    Alias,
}

/// Each role's own name, then the others that it goes by, without case, spaces or punctuation.
/// Where two columns have one role, the earlier name wins. A name that is given twice counts at its second place:
/// a fund's `Currency` is the fund's own where a `Market Currency` stands beside it.
const NAMES: [(Role, &str); 41] = [
    (
        Role::Id,
        "id permno ticker symbol holdingticker tickersymbol stockticker stocksymbol emittententicker \
        issuerticker tic securityid stockcode securitycode code ric bbgticker bloombergticker identifier isin sedol cusip figi \
        wkn securityidentifier instrument tscode actsymbol",
    ),
    (
        Role::Date,
        "date exdate exdividenddate exeffdate tradedate tradingdate pricedate asofdate asof datadate holdingsdate \
        effectivedate observationdate dates datum fecha dlycaldt datetime timestamp day time 日期",
    ),
    (
        Role::Close,
        "close unadjustedclose rawclose closeprice closingprice closelast pxlast pxclose prc dlyprc prccd \
        schlusskurs schluss clôture cloture cierre zamkniecie lastprice lastclose last price kurs zuletzt 收盘 收盘价",
    ),
    (
        Role::AdjustedClose,
        "adj_close adjustedclose adjusted adjcloseprice closeadj adjustedprice adjprice",
    ),
    (
        Role::Volume,
        "volume pxvolume vol dlyvol cshtrd sharestraded sharevolume stuecke stücke stück volumen \
        wolumen 成交量",
    ),
    (Role::Intraday, "open high low pxopen pxhigh pxlow erster hoch tief"),
    (
        Role::Name,
        "name securityname companyname holdingname stockname company securitydescription comnam conm \
        longname shortname description security holding holdings",
    ),
    (Role::Issuer, "issuer issuerid permco"),
    (
        Role::Sector,
        "sector gicssector gicssectorname sectorname sectorclassification sektor icbindustry industry \
        industryclassification classification branche",
    ),
    (
        Role::Country,
        "country countrycode domicile countryofdomicile tradecountryname location standort land",
    ),
    (Role::Exchange, "exchange mic primaryexchange listingexchange börse"),
    (
        Role::Currency,
        "currency marketcurrency localcurrency tradingcurrency marktwährung currency currencycode ccy crncy \
        curcdd währung",
    ),
    (
        Role::Type,
        "type actiontype eventtype action event securitytype typeofsecurity classofshares sharetype",
    ),
    (Role::Listed, "listed listingdate listdate ipodate"),
    (Role::AssetClass, "asset_class assettype anlageklasse"),
    (
        Role::Shares,
        "shares sharesoutstanding outstandingshares sharesout shrout eqyshout sharecount",
    ),
    (Role::Float, "float freefloat floatfactor freefloatfactor iwf"),
    (
        Role::Quantity,
        "quantity sharesheld sharesquantity sharesparvalue sharepar nominal nominale position",
    ),
    (Role::MarketValue, "market_value marktwert"),
    (
        Role::Weight,
        "weight weighting weightings weights indexweight portfolioweight fundweight gewichtung ofnetassets tna oftna offund \
        offunds ofassets ofportfolio percentoffund percentofassets percentofnetassets",
    ),
    (
        Role::MarketCap,
        "market_cap mktcap mcap marketcapitalization marketcapitalisation curmktcap marketvaluecap",
    ),
    (Role::Score, "score finalscore totalscore compositescore overallscore"),
    (Role::Rank, "rank"),
    (Role::Ratio, "ratio"),
    (Role::Amount, "amount cashamount"),
    (Role::Other, "other otherid"),
    (Role::Dividend, "dividend dividends divcash dividendamount"),
    (Role::Split, "split splits stocksplits splitratio splitfactor splitcoefficient"),
    (Role::Universe, "universe parent"),
    (Role::Index, "index indexname rulebook fundticker fund etf"),
    (Role::From, "from start startdate fromdate"),
    (Role::To, "to end enddate todate thru until ending removed dateremoved removaldate"),
    (Role::Usd, "usd usdperunit"),
    (Role::Forward, "forward"),
    (Role::Factor, "factor"),
    (Role::Return, "return"),
    (Role::Rate, "rate taxrate withholding withholdingrate withholdingtax"),
    (Role::Calendar, "calendar"),
    (Role::Series, "series benchmark"),
    (Role::Value, "value level"),
    (Role::Alias, "alias oldid oldticker oldsymbol formerticker"),
];

/// The name that leaves a column out.
const IGNORE: &str = "ignore";

impl Role {
    pub fn name(self) -> &'static str {
        let names = NAMES.iter().find(|(role, _)| *role == self).map_or("", |(_, names)| names);
        names.split(' ').next().unwrap_or_default()
    }

    /// The role of a name in lower-case words, and how far down the role's names it comes, from 1.
    fn of(words: &str) -> Option<(Self, usize)> {
        static BY_NAME: std::sync::LazyLock<std::collections::HashMap<String, (Role, usize)>> =
            std::sync::LazyLock::new(|| {
                let ranked = |(role, names): (Role, &'static str)| {
                    let names = names.split_whitespace().map(|name| name.replace('_', ""));
                    names.zip((1..).map(move |rank| (role, rank)))
                };
                NAMES.into_iter().flat_map(ranked).collect()
            });
        BY_NAME.get(&words.replace(' ', "")).copied()
    }

    pub fn is_number(self) -> bool {
        use Role::*;
        self.is_measured()
            || matches!(self, AdjustedClose | Quantity | Score | Amount | Dividend | Usd | Value)
    }

    /// Whether a word after the name, as in `market_cap_m`, can be taken for a unit.
    fn is_measured(self) -> bool {
        use Role::*;
        matches!(self, Close | Volume | Shares | Float | MarketValue | Weight | MarketCap | Rate)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unit {
    pub percent: bool,
    /// 6 for a column in millions.
    pub exponent: i32,
    pub currency: Option<String>,
}

impl Unit {
    /// The unit that `text` states, if it states nothing else.
    pub fn stated(text: &str) -> Option<Self> {
        let mut unit = Self { percent: text.contains('%'), ..Self::default() };
        for word in text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
            match word.to_lowercase().as_str() {
                "in" | "of" | "us" => {}
                "pct" | "percent" | "percentage" => unit.percent = true,
                "000" | "000s" | "1000" | "1000s" | "k" | "thousand" | "thousands" => {
                    unit.exponent += 3
                }
                "m" | "mm" | "mn" | "mil" | "mio" | "mln" | "million" | "millions" => {
                    unit.exponent += 6
                }
                "b" | "bn" | "bil" | "bln" | "billion" | "billions" => unit.exponent += 9,
                "p" => unit.currency = Some("GBX".into()),
                _ => unit.currency = Some(codes::known_currency(word)?),
            }
        }
        Some(unit)
    }
}

pub fn states_hundredths(title: &str) -> bool {
    codes::mentions(title, "pence|in cents")
}

/// Whether a title says that numbers are not in ones: "Figures in $ millions", "Market cap (USD mn)".
pub fn states_multiple(title: &str) -> bool {
    let is_multiple = |text: &str| Unit::stated(text).is_some_and(|unit| unit.exponent != 0);
    let after_in =
        title.match_indices(" in ").chain(title.match_indices("In ")).map(|(at, _)| &title[at..]);
    let bracketed = title.split('(').skip(1);
    codes::mentions(title, "thousands|millions|billions|000s|in mio|in tsd")
        || after_in
            .chain(bracketed)
            .filter_map(|rest| rest.split([',', ';', ')']).next())
            .any(is_multiple)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    /// As the file spells it.
    pub text: String,
    /// As a field would be called: `Dividend Yield (%)` is `dividend_yield`. Empty for a column that is left out.
    pub name: String,
    pub role: Option<Role>,
    /// Of two columns with one role, the lower is read. A column that the user named has 0.
    pub rank: usize,
    pub unit: Unit,
    /// The key in the user's mapping that named this column.
    pub mapped_by: Option<String>,
}

impl Heading {
    pub fn new(text: &str, mapping: &Mapping) -> Self {
        let (mut words, mut unit) = name_and_unit(text);
        let mapped =
            mapping.column.iter().find(|(key, _)| key.to_lowercase() == text.to_lowercase());
        if let Some((_, name)) = mapped {
            let (name, given) = name_and_unit(name);
            words = if name == IGNORE { String::new() } else { name };
            unit = if given == Unit::default() { unit } else { given };
        }
        // The vendors that use these names count shares in thousands and in millions.
        match (words.as_str(), unit.exponent) {
            ("shrout", 0) => unit.exponent = 3,
            ("eqy sh out", 0) => unit.exponent = 6,
            _ => {}
        }
        let role = Role::of(&words);
        Self {
            text: text.to_owned(),
            name: words.replace(' ', "_"),
            role: role.map(|(role, _)| role),
            rank: role.filter(|_| mapped.is_none()).map_or(0, |(_, rank)| rank),
            unit,
            mapped_by: mapped.map(|(key, _)| key.clone()),
        }
    }
}

fn name_and_unit(text: &str) -> (String, Unit) {
    let bracketed = text.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    if let Some((name, unit)) = bracketed.and_then(|(name, unit)| Some((name, Unit::stated(unit)?)))
    {
        return (codes::words(name), unit);
    }
    let (words, percent) = (codes::words(text), text.contains('%'));
    // A table copied from a web page has each tooltip run on after its heading.
    let explained = |name: &&str| {
        let rest = words.strip_prefix(name).unwrap_or_default();
        rest.starts_with(" close price ") || rest.starts_with(" adjusted close price ")
    };
    if let Some(name) = ["close", "adj close"].into_iter().find(explained) {
        return (name.to_owned(), Unit::default());
    }
    let trailing = |(at, _)| {
        let (name, unit) = (codes::words(&text[..at]), Unit::stated(&text[at..])?);
        Role::of(&name).filter(|(role, _)| role.is_measured())?;
        Some((name, Unit { percent: percent || unit.percent, ..unit }))
    };
    let unbracketed = match Role::of(&words) {
        None if text.len() < 64 => text.match_indices([' ', '_', ',']).find_map(trailing),
        _ => None,
    };
    unbracketed.unwrap_or((words, Unit { percent, ..Unit::default() }))
}
