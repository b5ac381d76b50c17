//! Works a formula out for many securities at once.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::{EngineError, Facts, Ranking, across};
use crate::edition::Superseded;
use crate::market::{Sec, Value, exchange_of};
use crate::rulebook::formula::{
    self, BuiltIn, Function, Measure, Mismatch, Name, OfIndex, Row, Wording,
};
use crate::rulebook::{Expr, Link, Population, Rulebook, SettingError, Settings};

/// A value for each security of the market. Cheap to clone.
#[derive(Clone, Debug)]
pub enum Column {
    Same(Value),
    Each(Arc<Vec<Value>>),
}

impl Column {
    /// Blank for the securities that are not given.
    pub fn of(size: usize, values: impl IntoIterator<Item = (Sec, Value)>) -> Self {
        let mut all = vec![Value::Blank; size];
        values.into_iter().for_each(|(sec, value)| all[sec.0] = value);
        Self::Each(Arc::new(all))
    }

    /// Those of `secs` that share each value. A blank is in no group.
    pub fn groups(&self, secs: &[Sec]) -> BTreeMap<String, Vec<Sec>> {
        let mut groups: BTreeMap<String, Vec<Sec>> = BTreeMap::new();
        for &sec in secs.iter().filter(|sec| !self.get(**sec).is_blank()) {
            groups.entry(self.get(sec).to_string()).or_default().push(sec);
        }
        groups
    }

    pub fn get(&self, sec: Sec) -> &Value {
        match self {
            Self::Same(value) => value,
            Self::Each(values) => &values[sec.0],
        }
    }
}

/// The named values that have been worked out so far, by their position in the rulebook.
pub type Named = Vec<Option<Column>>;

/// What a formula can see on one step.
pub struct Frame<'a> {
    pub rulebook: &'a Rulebook,
    pub settings: &'a Settings,
    pub facts: &'a Facts,
    pub named: Named,
    pub ranking: Option<&'a Ranking>,
    /// The securities to give a value for.
    pub rows: &'a [Sec],
    /// The securities that statistics run over, in id order.
    pub population: &'a [Sec],
    /// Values that turned out the same for all, in words.
    pub flat: RefCell<Vec<String>>,
}

impl<'a> Frame<'a> {
    pub fn new(
        rulebook: &'a Rulebook,
        settings: &'a Settings,
        facts: &'a Facts,
        named: &Named,
        population: &'a [Sec],
    ) -> Self {
        Self {
            rulebook,
            settings,
            facts,
            named: named.clone(),
            ranking: None,
            rows: population,
            population,
            flat: RefCell::default(),
        }
    }

    /// The same step's values, over the whole universe.
    pub fn of_universe(&self) -> Self {
        let universe = &self.facts.universe;
        Self {
            ranking: self.ranking,
            ..Self::new(self.rulebook, self.settings, self.facts, &self.named, universe)
        }
    }

    /// Works out the named values that run over this frame's population.
    pub fn define(&mut self, over: Population) -> Result<(), EngineError> {
        for (position, definition) in self
            .rulebook
            .definitions
            .iter()
            .enumerate()
            .filter(|(_, definition)| definition.over == over)
        {
            self.named[position] =
                Some(self.column(self.facts.formula_in_use(position, definition))?);
        }
        Ok(())
    }

    pub fn column(&self, formula: &Expr) -> Result<Column, EngineError> {
        self.work(&formula.live(self.settings))
    }

    /// A number or none for each security of the market.
    pub fn numbers(&self, formula: &Expr) -> Result<Vec<Option<f64>>, EngineError> {
        self.read(formula, &self.column(formula)?, formula::as_number)
    }

    pub fn flags(&self, formula: &Expr) -> Result<Vec<bool>, EngineError> {
        self.read(formula, &self.column(formula)?, formula::as_flag)
    }

    /// The value of a formula that the rulebook has checked to be one figure for all.
    pub fn figure(&self, formula: &Expr) -> Result<Option<f64>, EngineError> {
        match self.column(formula)? {
            Column::Same(value) => formula::as_number(&value)
                .map_err(|mismatch| self.mismatch(formula, None, mismatch)),
            Column::Each(_) => Ok(None),
        }
    }

    /// A weight or a share. `what` names it in a refusal.
    pub fn fraction(&self, formula: &Expr, what: &str) -> Result<Option<f64>, EngineError> {
        match self.figure(formula)? {
            Some(figure) if !(0.0..=1.0).contains(&figure) => {
                Err(EngineError::Formula(format!("{what} is a fraction from 0 to 1, not {figure}")))
            }
            figure => Ok(figure),
        }
    }

    /// A count or a rank. One worked out from a fraction rounds down.
    pub fn whole(&self, formula: &Expr) -> Result<usize, EngineError> {
        let figure = self.figure(formula)?.filter(|figure| *figure >= 0.0);
        let figure = figure.ok_or_else(|| {
            EngineError::Formula(format!(
                "a count of 0 or more is needed, and `{}` is not one",
                self.say(formula)
            ))
        })?;
        Ok(formula::round9(figure).floor() as usize)
    }

    pub fn say(&self, formula: &Expr) -> String {
        Wording { rulebook: self.rulebook, settings: self.settings }.say(formula)
    }

    pub fn size(&self) -> usize {
        self.facts.lines.len()
    }

    pub(super) fn read<T: Default + Clone>(
        &self,
        formula: &Expr,
        column: &Column,
        read: fn(&Value) -> Result<T, Mismatch>,
    ) -> Result<Vec<T>, EngineError> {
        let mut all = vec![T::default(); self.size()];
        for &sec in self.rows {
            all[sec.0] = read(column.get(sec))
                .map_err(|mismatch| self.mismatch(formula, Some(sec), mismatch))?;
        }
        Ok(all)
    }

    fn mismatch(&self, formula: &Expr, sec: Option<Sec>, mismatch: Mismatch) -> EngineError {
        let subject =
            sec.map(|sec| format!(" for {}", self.facts.market[sec].id)).unwrap_or_default();
        EngineError::Formula(format!(
            "cannot work out \"{}\"{subject}: {mismatch}",
            self.say(formula)
        ))
    }

    fn work(&self, formula: &Expr) -> Result<Column, EngineError> {
        match formula {
            Expr::Literal(value) => Ok(Column::Same(value.clone())),
            Expr::Name(Name::Parameter(name)) => Ok(Column::Same(self.settings.get(name).clone())),
            Expr::Name(Name::Defined(position)) => {
                Ok(self.named[*position].clone().unwrap_or(Column::Same(Value::Blank)))
            }
            Expr::Name(name) => Ok(Column::of(
                self.size(),
                self.rows
                    .iter()
                    .map(|&sec| (sec, plain_value(self.facts, self.ranking, name, sec))),
            )),
            Expr::Call(Function::Measure(kind), arguments) => Ok(self
                .facts
                .measured
                .column(&Measure::new(*kind, arguments, self.settings).map_err(SettingError)?)),
            Expr::Call(Function::Row(function), arguments) => {
                let mut columns = self.each(arguments)?;
                if matches!(function, Row::Equal | Row::NotEqual | Row::In | Row::NotIn) {
                    self.keep_named_segments(arguments, &mut columns);
                }
                self.by_row(formula, *function, &columns)
            }
            Expr::Call(Function::OfIndex(function), arguments) => {
                let Some(link) = Link::of_call(*function, arguments, self.settings) else {
                    return Ok(Column::Same(Value::Blank));
                };
                let constituents = &self.facts.other(self.rulebook, &link)?.constituents;
                let value =
                    |&sec: &Sec| match (function, constituents.get(&self.facts.market[sec].id)) {
                        (OfIndex::WeightIn, weight) => {
                            (sec, weight.copied().unwrap_or(Some(0.0)).into())
                        }
                        (_, found) => (sec, Value::Flag(found.is_some())),
                    };
                Ok(Column::of(self.size(), self.rows.iter().map(value)))
            }
            Expr::Call(Function::Across(function), arguments) => {
                across::work(self, *function, arguments, &self.each(arguments)?)
            }
        }
    }

    fn each(&self, arguments: &[Expr]) -> Result<Vec<Column>, EngineError> {
        arguments.iter().map(|argument| self.work(argument)).collect()
    }

    /// A segment counts as its exchange, except in a comparison that names the segment itself.
    fn keep_named_segments(&self, arguments: &[Expr], columns: &mut [Column]) {
        let exchange = Expr::Name(Name::BuiltIn(BuiltIn::Profile("exchange")));
        let Some(at) = arguments.iter().position(|argument| *argument == exchange) else { return };
        let compared = |&sec: &Sec| {
            let listed = Value::text(self.facts.column(sec, "exchange"));
            let is_named = columns.iter().any(|column| *column.get(sec) == listed);
            (sec, if is_named { listed } else { columns[at].get(sec).clone() })
        };
        columns[at] = Column::of(self.size(), self.rows.iter().map(compared));
    }

    fn by_row(
        &self,
        formula: &Expr,
        function: Row,
        arguments: &[Column],
    ) -> Result<Column, EngineError> {
        let mut values = Vec::with_capacity(arguments.len());
        let mut apply = |sec: Option<Sec>| {
            values.clear();
            values.extend(arguments.iter().map(|column| column.get(sec.unwrap_or(Sec(0)))));
            formula::apply(function, &values)
                .map_err(|mismatch| self.mismatch(formula, sec, mismatch))
        };
        if arguments.iter().all(|column| matches!(column, Column::Same(_))) {
            return apply(None).map(Column::Same);
        }
        let mut all = vec![Value::Blank; self.size()];
        for &sec in self.rows {
            all[sec.0] = apply(Some(sec))?;
        }
        Ok(Column::Each(Arc::new(all)))
    }
}

/// The value of a built-in name or an imported column.
pub fn plain_value(facts: &Facts, ranking: Option<&Ranking>, name: &Name, sec: Sec) -> Value {
    let (security, line, reference) =
        (&facts.market[sec], &facts.lines[sec.0], facts.dates.reference);
    let column = |name: &str| {
        security
            .profile(reference)
            .and_then(|profile| profile.column(name))
            .map_or(Value::Blank, Value::text)
    };
    match name {
        Name::Imported(field) if facts.is_converted && **field == *"market_cap" => {
            line.market_cap.into()
        }
        Name::Imported(field) if facts.is_converted && **field == *"price" => line.price().into(),
        Name::Imported(field) => security
            .field(field, reference)
            .map_or_else(|| column(field), |(_, value)| value.clone()),
        Name::BuiltIn(BuiltIn::Id) => Value::text(&security.id),
        Name::BuiltIn(BuiltIn::Profile("exchange"))
            if !facts.edition.keeps(Superseded::SegmentsApart) =>
        {
            Value::text(exchange_of(facts.column(sec, "exchange")))
        }
        Name::BuiltIn(BuiltIn::Profile(name)) => column(name),
        Name::BuiltIn(BuiltIn::Price) => line.price().into(),
        Name::BuiltIn(BuiltIn::Shares) => line.shares.into(),
        Name::BuiltIn(BuiltIn::Float) => line.float.into(),
        Name::BuiltIn(BuiltIn::MarketCap) => line.market_cap.into(),
        Name::BuiltIn(BuiltIn::FloatCap) => line.float_cap().into(),
        Name::BuiltIn(BuiltIn::CompanyCap) => line.company_cap.into(),
        Name::BuiltIn(BuiltIn::MonthsListed) => facts.months_listed(sec).map(f64::from).into(),
        Name::BuiltIn(BuiltIn::Current) => Value::Flag(line.held),
        Name::BuiltIn(BuiltIn::CurrentWeight) => {
            facts.current_weights.get(&security.id).copied().into()
        }
        Name::BuiltIn(BuiltIn::Score) => ranking.and_then(|ranking| ranking.score(sec)).into(),
        Name::BuiltIn(BuiltIn::Rank) => {
            ranking.and_then(|ranking| ranking.rank(sec)).map(|rank| rank as f64).into()
        }
        Name::BuiltIn(BuiltIn::LastRank) => {
            facts.memory.ranks.get(&security.id).map(|rank| *rank as f64).into()
        }
        Name::BuiltIn(BuiltIn::JoinedSinceSelection) => {
            let joined = facts.memory.joined.get(&security.id).copied();
            Value::Flag(line.held && joined > facts.memory.selected)
        }
        Name::BuiltIn(BuiltIn::MonthsHeld) => {
            let joined = facts.memory.joined.get(&security.id).filter(|_| line.held);
            joined.and_then(|joined| facts.months_since(*joined)).map(f64::from).into()
        }
        Name::Parameter(_) | Name::Defined(_) => Value::Blank,
    }
}
