//! What a what-if can ask of a rulebook beyond its rules: a formula to average, and a limit that it lacks.

use super::formula::{self, BuiltIn, Name};
use super::{Expr, GroupLimit, Inputs, Parameter, ParameterKind, Rulebook};
use crate::market::Value;
use crate::sheet::Unit;

/// The columns that every securities file has and that a limit can be added on, each with the limit's label.
const LIMITABLE: [(&str, &str); 5] = [
    ("issuer", "Issuer cap"),
    ("country", "Country limit"),
    ("exchange", "Exchange limit"),
    ("currency", "Currency limit"),
    ("type", "Limit by type"),
];

/// A value of each security whose weighted average describes an index, such as its yield. No result depends on it.
#[derive(Clone, Debug, PartialEq)]
pub struct FigureFormula {
    pub name: String,
    pub label: String,
    pub unit: Unit,
    /// Kept as written, so that it can be worked out under another rulebook too.
    pub text: String,
}

impl Rulebook {
    /// Compiles a formula that can read all that a finished review knows.
    pub fn formula(&self, text: &str) -> Result<Expr, String> {
        let formula = formula::parse(text, &mut |name| Ok(self.resolve(name)))?;
        Inputs::of([(&formula, false)], &self.default_settings()).map_err(|wrong| wrong.0)?;
        Ok(formula)
    }

    fn resolve(&self, name: &str) -> Name {
        if let Some(position) = self.definitions.iter().position(|known| known.name == name) {
            return Name::Defined(position);
        }
        if self.parameter(name).is_some() {
            return Name::Parameter(name.into());
        }
        match BuiltIn::ALL.into_iter().find(|(_, known, _)| *known == name) {
            Some((built_in, ..)) if self.universe.prices || !built_in.is_priced() => {
                Name::BuiltIn(built_in)
            }
            _ => Name::Imported(name.into()),
        }
    }

    /// The limits that it lacks and could be given, each as its column and a parameter that is turned off.
    pub fn lacking_limits(&self) -> impl Iterator<Item = (&'static str, Parameter)> {
        let limit = |(column, label): (&'static str, &str)| {
            let parameter = Parameter {
                name: format!("{column}_cap"),
                label: label.into(),
                kind: ParameterKind::Percent,
                value: Value::Blank,
                optional: true,
                min: Some(0.0),
                max: Some(1.0),
                increment: Some(if column == "issuer" { 0.005 } else { 0.01 }),
            };
            (column, parameter)
        };
        LIMITABLE.into_iter().map(limit).filter(|(column, parameter)| {
            let mut groups = self.limits.groups.iter();
            let is_limited = groups.any(|group| group.column == *column && group.cap.is_some());
            !is_limited && self.parameter(&parameter.name).is_none()
        })
    }

    /// With those of its [lacking limits](Self::lacking_limits) whose names are `wanted`. None if there are none.
    ///
    /// Its source still says what it said, so the result is for trying and must never be pinned by a review.
    pub fn with_limits(&self, wanted: impl Fn(&str) -> bool) -> Option<Self> {
        let mut extended = None;
        for (column, parameter) in self.lacking_limits().filter(|(_, limit)| wanted(&limit.name)) {
            let rulebook = extended.get_or_insert_with(|| self.clone());
            let (cap, groups) =
                (Some(Expr::parameter(&parameter.name)), &mut rulebook.limits.groups);
            match groups.iter_mut().find(|group| group.column == column) {
                Some(group) => group.cap = cap,
                None => {
                    let key = Expr::Name(Name::BuiltIn(BuiltIn::Profile(column)));
                    groups.push(GroupLimit::capped(column, key, cap));
                }
            }
            rulebook.parameters.push(parameter);
        }
        extended
    }
}
