//! Invented company names and tickers, none used twice.

use std::collections::HashSet;

use super::countries::{Country, Sector};
use super::random::Dice;

const HEADS: &str = "Al Am Ar Ash Bel Bor Bran Bri Cal Cor Cren Dal Del Dor Dun El Em Es Fal Fen For Gal \
         Glen Gor Hal Har Hol Il Is Jar Jor Kal Kel Kor Lan Lin Lor Mal Mer Mon Nal Nev Nor Ol \
         Or Os Pel Pen Quil Ral Ren Ros Sal Sel Sor Tal Tar Tor Ul Val Ver Vor Wel Win Yar Zan \
         Zel";
const LINKS: [&str; 12] = ["", "", "", "", "", "a", "e", "i", "o", "u", "en", "ar"];
const TAILS: &str = "bek bury cott dale dan dex don dra field ford gate gon ham holt lis lon mark mere mon \
         mont nex nor quin rick ridge ron sey stead tara tek tis ton tra van vane vex via vik \
         wick worth";

pub struct Names {
    dice: Dice,
    heads: Vec<&'static str>,
    tails: Vec<&'static str>,
    taken: HashSet<String>,
}

pub struct Name {
    pub id: String,
    pub ticker: String,
    pub company: String,
}

impl Names {
    pub fn new(seed: u64) -> Self {
        Self {
            dice: Dice::new(seed, "names"),
            heads: HEADS.split(' ').collect(),
            tails: TAILS.split(' ').collect(),
            taken: HashSet::new(),
        }
    }

    pub fn invent(&mut self, country: &Country, exchange: &str, sector: &Sector) -> Name {
        let trade = self.dice.pick(sector.trades);
        // A stem is shared only once new ones are hard to find, and then never within a trade.
        let mut tries = 0;
        let stem = loop {
            let dice = &mut self.dice;
            let stem = [dice.pick(&self.heads), dice.pick(&LINKS), dice.pick(&self.tails)].concat();
            tries += 1;
            let free = self.taken.insert(stem.clone()) || tries > 8;
            if free && self.taken.insert(format!("{stem} {trade}")) {
                break stem;
            }
        };
        let mut ticker = self.ticker(exchange, &stem, 0);
        for attempt in 1.. {
            if self.taken.insert(ticker.clone()) {
                break;
            }
            ticker = self.ticker(exchange, &stem, attempt);
        }
        let suffix = match exchange {
            "XSHG" => ".SS",
            "XSHE" => ".SZ",
            _ => country.id_suffix,
        };
        let company = format!("{stem} {trade}{}", country.legal_form);
        Name { id: format!("{ticker}{suffix}"), ticker, company }
    }

    /// Digits where the exchange uses them, else letters of the stem. Later attempts stray further from it.
    fn ticker(&mut self, exchange: &str, stem: &str, attempt: usize) -> String {
        let digits = match exchange {
            "XSHG" => Some((600_000, 6)),
            "XSHE" | "XKRX" => Some((1, 6)),
            "XTKS" => Some((1300, 4)),
            "XHKG" => Some((1, 4)),
            _ => None,
        };
        if let Some((first, width)) = digits {
            return format!("{:0width$}", first + self.dice.below(8000 + attempt * 100));
        }
        let mut letters = stem.to_ascii_uppercase().into_bytes();
        while letters.len() > 4 {
            let vowel = letters.iter().rposition(|letter| b"AEIOU".contains(letter));
            letters.remove(match vowel {
                Some(at) if at > 0 && attempt == 0 => at,
                _ if attempt == 0 => letters.len() - 1,
                _ => 1 + self.dice.below(letters.len() - 1),
            });
        }
        for letter in letters.iter_mut().rev().take(attempt / 6) {
            *letter = b'A' + self.dice.below(26) as u8;
        }
        letters.into_iter().map(char::from).collect()
    }
}
