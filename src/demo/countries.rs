//! The countries and sectors of the fictional market.

pub struct Country {
    pub code: &'static str,
    /// Its share of a market of 1,500 lines.
    pub lines: usize,
    /// The first one's calendar serves them all.
    pub exchanges: &'static [&'static str],
    /// As prices are quoted, which may be in a minor unit.
    pub currency: &'static str,
    /// US dollars for one major unit, at the start.
    pub usd: f64,
    /// The yearly interest rate, which sets forwards.
    pub interest: f64,
    pub withholding: f64,
    pub usual_price: f64,
    /// The largest company's market cap, in billions of US dollars.
    pub largest: f64,
    pub id_suffix: &'static str,
    pub legal_form: &'static str,
    /// A sector that is large here and that booms in the last year.
    pub booming: Option<&'static str>,
}

impl Country {
    pub fn is(&self, code: &str) -> bool {
        self.code.eq_ignore_ascii_case(code)
    }

    /// How many ticks make one unit of a price.
    pub fn ticks(&self) -> f64 {
        if self.usual_price > 2000.0 { 1.0 } else { 100.0 }
    }

    /// Hong Kong's lines are mainland companies listed offshore, which are not A-shares.
    pub fn domicile(&self) -> &'static str {
        if self.code == "HK" { "CN" } else { self.code }
    }
}

const fn country(
    (code, lines, exchanges): (&'static str, usize, &'static [&'static str]),
    (currency, usd, interest, withholding): (&'static str, f64, f64, f64),
    (usual_price, largest): (f64, f64),
    (id_suffix, legal_form): (&'static str, &'static str),
    booming: Option<&'static str>,
) -> Country {
    Country {
        code,
        lines,
        exchanges,
        currency,
        usd,
        interest,
        withholding,
        usual_price,
        largest,
        id_suffix,
        legal_form,
        booming,
    }
}

#[rustfmt::skip]
pub const COUNTRIES: [Country; 13] = [
    country(("US", 676, &["XNYS", "XNAS"]), ("USD", 1.0,     0.040, 0.30),    (70.0, 1900.0),   ("",    ""),      Some("Information Technology")),
    country(("AU", 214, &["XASX"]),         ("AUD", 0.70,    0.035, 0.30),    (14.0, 120.0),    (".AX", " Ltd"),  Some("Materials")),
    country(("CA", 160, &["XTSE"]),         ("CAD", 0.77,    0.038, 0.25),    (45.0, 110.0),    (".TO", " Inc"),  None),
    country(("CN", 120, &["XSHG", "XSHE"]), ("CNY", 0.15,    0.020, 0.10),    (22.0, 90.0),     ("",    " Co"),   None),
    country(("JP", 85,  &["XTKS"]),         ("JPY", 0.0078,  0.001, 0.15315), (3200.0, 170.0),  (".T",  " Corp"), None),
    country(("ZA", 85,  &["XJSE"]),         ("ZAC", 0.060,   0.075, 0.20),    (12000.0, 22.0),  (".JO", " Ltd"),  None),
    country(("GB", 40,  &["XLON"]),         ("GBX", 1.28,    0.042, 0.0),     (900.0, 150.0),   (".L",  " plc"),  None),
    country(("DE", 25,  &["XETR"]),         ("EUR", 1.10,    0.028, 0.26375), (60.0, 130.0),    (".DE", " AG"),   None),
    country(("FR", 25,  &["XPAR"]),         ("EUR", 1.10,    0.028, 0.25),    (70.0, 150.0),    (".PA", " SA"),   None),
    country(("KR", 20,  &["XKRX"]),         ("KRW", 0.00078, 0.030, 0.22),    (60000.0, 60.0),  (".KS", " Co"),   None),
    country(("HK", 20,  &["XHKG"]),         ("HKD", 0.128,   0.038, 0.10),    (35.0, 70.0),     (".HK", " Ltd"),  None),
    country(("BR", 15,  &["BVMF"]),         ("BRL", 0.19,    0.110, 0.0),     (28.0, 40.0),     (".SA", " SA"),   None),
    country(("IN", 15,  &["XNSE"]),         ("INR", 0.0125,  0.065, 0.20),    (1100.0, 60.0),   (".NS", " Ltd"),  None),
];

/// Closures, as (month, day), of the exchanges that have no built-in calendar.
pub fn fixed_holidays(exchange: &str) -> &'static [(u32, u32)] {
    match exchange {
        "XKRX" => &[(1, 1), (3, 1), (5, 5), (6, 6), (8, 15), (10, 3), (12, 25)],
        "XHKG" => &[(1, 1), (5, 1), (7, 1), (10, 1), (12, 25), (12, 26)],
        "BVMF" => &[(1, 1), (4, 21), (5, 1), (9, 7), (11, 15), (12, 25)],
        "XNSE" => &[(1, 26), (5, 1), (8, 15), (10, 2), (12, 25)],
        "XLON" => &[(1, 1), (12, 25), (12, 26), (12, 27)],
        _ => &[(1, 1), (5, 1), (12, 25), (12, 26)],
    }
}

pub struct Sector {
    pub name: &'static str,
    /// Companies in a hundred.
    pub share: usize,
    pub dividend_yield: f64,
    /// What its companies call themselves.
    pub trades: &'static [&'static str],
}

const fn sector(
    name: &'static str,
    share: usize,
    dividend_yield: f64,
    trades: &'static [&'static str],
) -> Sector {
    Sector { name, share, dividend_yield, trades }
}

#[rustfmt::skip]
pub const SECTORS: [Sector; 11] = [
    sector("Communication Services", 5,  0.014, &["Media", "Telecom", "Networks", "Studios"]),
    sector("Consumer Discretionary", 11, 0.014, &["Motors", "Retail", "Hotels", "Apparel", "Homes"]),
    sector("Consumer Staples",       7,  0.026, &["Foods", "Brands", "Beverages", "Grocers"]),
    sector("Energy",                 6,  0.036, &["Energy", "Petroleum", "Drilling", "Gas"]),
    sector("Financials",             14, 0.028, &["Bank", "Capital", "Insurance", "Financial"]),
    sector("Health Care",            12, 0.012, &["Labs", "Pharma", "Medical", "Health", "Bio"]),
    sector("Industrials",            14, 0.018, &["Freight", "Aerospace", "Machines", "Rail", "Works"]),
    sector("Information Technology", 13, 0.008, &["Systems", "Software", "Micro", "Data", "Devices"]),
    sector("Materials",              7,  0.024, &["Mining", "Metals", "Gold", "Resources", "Lithium"]),
    sector("Real Estate",            6,  0.038, &["Properties", "Realty", "Estates"]),
    sector("Utilities",              5,  0.034, &["Power", "Water", "Electric"]),
];
