//! Says what each name in a rulebook's formulas stands for, and puts the named values in working order.

use std::collections::BTreeSet;

use toml::Spanned;

use super::file::{self, Formula};
use super::formula::{self, BuiltIn, Function, Measure, Name};
use super::merge::Layers;
use super::{Definition, Expr, Link, Parameter, Population, RulebookError, Settings, StandIn};
use crate::market::Value;
use crate::sheet::Unit;

/// This also bounds how deep one named value can reach through others.
const MOST_DEFINITIONS: usize = 100;

/// What is known where a formula is worked out.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Place {
    /// `where`, which decides the universe that measures run over.
    Filter,
    Universe,
    Eligible,
    Ranked,
    Selected,
}

impl From<Population> for Place {
    fn from(over: Population) -> Self {
        match over {
            Population::Universe => Self::Universe,
            Population::Eligible => Self::Eligible,
            Population::Selected => Self::Selected,
        }
    }
}

type Written<'a> = (&'a Spanned<String>, &'a file::Definition, Population);

pub struct Names<'a> {
    layers: &'a Layers<'a>,
    settings: Settings,
    parameters: &'a [Parameter],
    prices: bool,
    written: Vec<Written<'a>>,
    /// The named values that are being compiled, outermost first.
    open: Vec<&'a str>,
    /// A mistake inside a named value, which is reported at its own line and not where it is used.
    inner_error: Option<RulebookError>,
    pub definitions: Vec<Definition>,
    pub used_parameters: BTreeSet<String>,
}

impl<'a> Names<'a> {
    /// Compiles every named value of `file`.
    pub fn new(
        layers: &'a Layers<'a>,
        file: &'a file::File,
        parameters: &'a [Parameter],
    ) -> Result<Self, RulebookError> {
        let sections = [
            (&file.measures, Population::Universe),
            (&file.signals, Population::Eligible),
            (&file.tilts, Population::Selected),
        ];
        let written: Vec<Written<'a>> = sections
            .into_iter()
            .flat_map(|(section, over)| {
                section.iter().map(move |(name, written)| (name, written, over))
            })
            .collect();
        for (position, (name, ..)) in written.iter().enumerate() {
            let taken = parameters.iter().any(|parameter| parameter.name == *name.get_ref())
                || written[..position]
                    .iter()
                    .any(|(earlier, ..)| earlier.get_ref() == name.get_ref());
            check_name(layers, name, taken)?;
            if position == MOST_DEFINITIONS {
                return Err(layers.error(
                    name.span(),
                    format!("a rulebook names at most {MOST_DEFINITIONS} values"),
                ));
            }
        }
        let mut names = Self {
            layers,
            settings: Settings::of(parameters),
            parameters,
            prices: file.universe.prices.unwrap_or(true),
            written: written.clone(),
            open: Vec::new(),
            inner_error: None,
            definitions: Vec::new(),
            used_parameters: BTreeSet::new(),
        };
        written.into_iter().try_for_each(|written| names.define(written).map(drop))?;
        Ok(names)
    }

    pub fn formula(&mut self, written: &Formula, place: Place) -> Result<Expr, RulebookError> {
        let Value::Text(text) = &written.get_ref().0 else {
            return Ok(Expr::Literal(written.get_ref().0.clone()));
        };
        formula::parse(text, &mut |name| self.resolve(name, place))
            .and_then(|expr| self.check_calls(&expr, place).map(|()| expr))
            .map_err(|cause| {
                self.inner_error.take().unwrap_or_else(|| self.layers.error(written.span(), cause))
            })
    }

    pub fn optional(
        &mut self,
        written: &Option<Formula>,
        place: Place,
    ) -> Result<Option<Expr>, RulebookError> {
        written.as_ref().map(|written| self.formula(written, place)).transpose()
    }

    /// A formula that gives one figure, and not one for each security.
    pub fn single(
        &mut self,
        written: &Option<Formula>,
        place: Place,
    ) -> Result<Option<Expr>, RulebookError> {
        match (self.optional(written, place)?, written) {
            (Some(expr), Some(written)) if !self.is_single(&expr) => {
                let names = expr.names().into_iter().filter_map(|name| {
                    if let Name::Imported(name) = name { Some(name) } else { None }
                });
                let known = || self.parameters.iter().map(|parameter| parameter.name.as_str());
                let hint: String =
                    names.take(1).map(|name| crate::text::did_you_mean(name, known())).collect();
                Err(self.layers.error(
                    written.span(),
                    format!(
                        "this must be one figure, made of numbers and parameters, but it differs \
                         by security.{hint}"
                    ),
                ))
            }
            (expr, _) => Ok(expr),
        }
    }

    /// The same, for a key that must be there.
    pub fn one_figure(&mut self, written: &Formula, place: Place) -> Result<Expr, RulebookError> {
        let formula = self.single(&Some(written.clone()), place)?;
        Ok(formula.unwrap_or(Expr::Literal(Value::Blank)))
    }

    /// One of a few words, of which the first is the default, or a formula that gives one.
    pub fn word(
        &mut self,
        written: &Option<Formula>,
        words: &[&str],
    ) -> Result<Expr, RulebookError> {
        let chosen = match written.as_ref().map(|formula| &formula.get_ref().0) {
            Some(Value::Text(word)) if words.contains(&&**word) => {
                Some(Expr::Literal(Value::Text(word.clone())))
            }
            _ => self.single(written, Place::Filter)?,
        };
        Ok(chosen.unwrap_or(Expr::Literal(Value::text(words[0]))))
    }

    /// What a parent is weighted by, unless the rulebook says.
    pub fn size(&self) -> Expr {
        let imported = || Name::Imported("market_cap".into());
        Expr::Name(if self.prices { Name::BuiltIn(BuiltIn::FloatCap) } else { imported() })
    }

    fn is_single(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Literal(_) | Expr::Name(Name::Parameter(_)) => true,
            Expr::Name(Name::Defined(position)) => self.definitions[*position].single,
            Expr::Call(Function::Row(_), arguments) => {
                arguments.iter().all(|argument| self.is_single(argument))
            }
            Expr::Call(Function::Across(function), arguments) => {
                function.is_summary() && function.split_group(arguments).1.is_none()
            }
            Expr::Name(_) | Expr::Call(Function::Measure(_) | Function::OfIndex(_), _) => false,
        }
    }

    fn check_calls(&self, expr: &Expr, place: Place) -> Result<(), String> {
        if place == Place::Filter && *expr == Expr::Name(Name::BuiltIn(BuiltIn::CompanyCap)) {
            return Err(
                "`company_cap()` adds up the universe, so `where` cannot read it: make this a \
                 screen"
                    .into(),
            );
        }
        let Expr::Call(function, arguments) = expr else { return Ok(()) };
        match function {
            Function::Measure(_) | Function::Across(_) | Function::OfIndex(_)
                if place == Place::Filter =>
            {
                return Err(
                    "`where` reads only a security's own columns and fields: make this a screen"
                        .into(),
                );
            }
            Function::OfIndex(reading)
                if Link::of_call(*reading, arguments, &self.settings).is_none() =>
            {
                return Err("name the other index by its id in quotes, or by a parameter".into());
            }
            Function::Measure(_) if !self.prices => {
                return Err("this reads prices, but the universe has `prices = false`".into());
            }
            Function::Measure(kind) => {
                Measure::new(*kind, arguments, &self.settings)?;
            }
            _ => {}
        }
        arguments.iter().try_for_each(|argument| self.check_calls(argument, place))
    }

    /// In order: a named value, a parameter, a built-in name, an imported column.
    pub fn resolve(&mut self, name: &str, place: Place) -> Result<Name, String> {
        // A named value may take its name from the column that it reads.
        let is_itself = self.open.last() == Some(&name);
        if let Some(written) = self
            .written
            .iter()
            .copied()
            .find(|(known, ..)| known.get_ref() == name)
            .filter(|_| !is_itself)
        {
            if self.open.contains(&name) {
                return Err(format!("`{name}` is defined in terms of itself"));
            }
            if Place::from(written.2) > place {
                return Err(format!(
                    "`{name}` is worked out later in the review than this, so it cannot be used \
                     here"
                ));
            }
            return self
                .define(written)
                .map(Name::Defined)
                .map_err(|error| self.inner_error.insert(error).cause.clone());
        }
        if self.parameters.iter().any(|parameter| parameter.name == name) {
            self.used_parameters.insert(name.to_owned());
            return Ok(Name::Parameter(name.into()));
        }
        let available = |built_in: &BuiltIn| match built_in {
            BuiltIn::Score | BuiltIn::Rank => place >= Place::Ranked,
            other => self.prices || !other.is_priced(),
        };
        match BuiltIn::ALL
            .into_iter()
            .find(|(_, known, _)| *known == name)
            .map(|(built_in, ..)| built_in)
            .filter(available)
        {
            Some(built_in)
                if (built_in.is_priced() || built_in == BuiltIn::CurrentWeight)
                    && place == Place::Filter =>
            {
                Err(format!("`where` cannot read `{name}`: make this a screen"))
            }
            Some(built_in) => Ok(Name::BuiltIn(built_in)),
            None => Ok(Name::Imported(name.into())),
        }
    }

    /// The position of a named value, compiling it first if need be.
    fn define(&mut self, (name, written, over): Written<'a>) -> Result<usize, RulebookError> {
        if let Some(position) =
            self.definitions.iter().position(|definition| definition.name == *name.get_ref())
        {
            return Ok(position);
        }
        self.open.push(name.get_ref());
        let formula = self.formula(&written.formula, over.into())?;
        let stand_in =
            match (self.optional(&written.stand_in, over.into())?, &written.stand_in_note) {
                (Some(formula), Some(note)) => {
                    Some(StandIn { formula, note: note.trim().to_owned() })
                }
                (None, None) => None,
                _ => return Err(self.layers.error(
                    name.span(),
                    "`stand_in` and `stand_in_note` go together: a stand-in must say what it is",
                )),
            };
        self.open.pop();
        self.definitions.push(Definition {
            name: name.get_ref().clone(),
            label: label(&written.label, name.get_ref()),
            unit: unit(written.unit),
            show: written.show.unwrap_or(true),
            single: stand_in.is_none() && self.is_single(&formula),
            over,
            formula,
            stand_in,
        });
        Ok(self.definitions.len() - 1)
    }
}

/// A name that formulas can use. `taken` says that something else already has it.
pub fn check_name(
    layers: &Layers<'_>,
    name: &Spanned<String>,
    taken: bool,
) -> Result<(), RulebookError> {
    let word = name.get_ref();
    let fits = word.starts_with(|c: char| c.is_ascii_lowercase())
        && word.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'));
    if !fits {
        return Err(layers.error(
            name.span(),
            format!(
                "`{word}` cannot be a name: use lower-case letters, digits and _, and start with \
                 a letter"
            ),
        ));
    }
    // These are columns of every result, or words of the formulas themselves.
    let reserved =
        ["uncapped", "weight", "ticker", "outcome", "and", "or", "not", "in", "true", "false"]
            .contains(&word.as_str());
    if taken || reserved || BuiltIn::ALL.iter().any(|(_, known, _)| known == word) {
        return Err(layers
            .error(name.span(), format!("the name `{word}` is already in use: choose another")));
    }
    Ok(())
}

pub fn label(written: &Option<String>, name: &str) -> String {
    written.clone().unwrap_or_else(|| name.replace('_', " "))
}

pub fn unit(written: Option<file::Unit>) -> Unit {
    match written.unwrap_or(file::Unit::Number) {
        file::Unit::Number => Unit::Number(3),
        file::Unit::Percent => Unit::Percent(2),
        file::Unit::Amount => Unit::Amount,
        file::Unit::Count => Unit::Number(0),
    }
}
