//! What a rulebook reads, and on which step.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::formula::{BuiltIn, Function, Measure, Name};
use super::{
    AverageLimit, CappingStage, Coverage, Definition, Expr, GroupLimit, Population, Rulebook,
    SettingError, Settings, Test, standard,
};
use crate::market::Value;
use crate::step::Step;

/// What some formulas read under some settings.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// Imported columns, each with whether it is only ever read as a flag, and so may be absent.
    pub fields: BTreeMap<Arc<str>, bool>,
    pub built_ins: Vec<BuiltIn>,
    pub measures: Vec<Measure>,
}

impl Inputs {
    /// Each formula comes with whether its result is read as a flag.
    pub fn of<'a>(
        formulas: impl IntoIterator<Item = (&'a Expr, bool)>,
        settings: &Settings,
    ) -> Result<Self, SettingError> {
        let (mut inputs, mut wrong) = (Self::default(), None);
        for (formula, is_flag) in formulas {
            formula.live(settings).walk(is_flag, &mut |part, is_flag| match part {
                Expr::Name(Name::Imported(field)) => {
                    *inputs.fields.entry(field.clone()).or_insert(true) &= is_flag;
                }
                Expr::Name(Name::BuiltIn(built_in)) if !inputs.built_ins.contains(built_in) => {
                    inputs.built_ins.push(*built_in);
                }
                Expr::Call(Function::Measure(kind), arguments) => {
                    match Measure::new(*kind, arguments, settings) {
                        Ok(measure) if inputs.measures.contains(&measure) => {}
                        Ok(measure) => {
                            if let Measure::FieldAgo { field, .. } = &measure {
                                inputs.fields.insert(field.as_str().into(), false);
                            }
                            inputs.measures.push(measure);
                        }
                        Err(cause) => wrong = Some(SettingError(cause)),
                    }
                }
                _ => {}
            });
        }
        wrong.map_or(Ok(inputs), Err)
    }

    pub fn reads_float(&self) -> bool {
        self.built_ins.iter().any(|built_in| matches!(built_in, BuiltIn::Float | BuiltIn::FloatCap))
    }
}

impl Population {
    /// The step that works its values out.
    pub fn step(self) -> Step {
        match self {
            Self::Universe => Step::Data,
            Self::Eligible => Step::Ranking,
            Self::Selected => Step::Weighting,
        }
    }
}

impl Definition {
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        [&self.formula].into_iter().chain(self.stand_in.as_ref().map(|stand_in| &stand_in.formula))
    }
}

impl Rulebook {
    /// The formulas that decide a step, each with whether its result is read as a flag. Named values are not among them.
    pub fn rules_of(&self, step: Step) -> Vec<(&Expr, bool)> {
        fn tagged<'a>(
            formulas: impl IntoIterator<Item = &'a Expr>,
            is_flag: bool,
        ) -> impl Iterator<Item = (&'a Expr, bool)> {
            formulas.into_iter().map(move |formula| (formula, is_flag))
        }
        match step {
            Step::Data => tagged(&self.universe.filter, true).collect(),
            Step::Eligibility => self
                .screens
                .iter()
                .flat_map(|screen| {
                    let (flag, figures): (Option<&Expr>, Vec<&Expr>) = match &screen.test {
                        Test::Require(test) => (Some(test), Vec::new()),
                        Test::OnePer { key, prefer } => {
                            (None, prefer.iter().chain([key]).collect())
                        }
                        Test::Best { by, count, take_within, keep_within } => (
                            None,
                            [by, count].into_iter().chain(take_within).chain(keep_within).collect(),
                        ),
                    };
                    let counts = screen.group_count.iter().flat_map(|rule| [&rule.key, &rule.most]);
                    let easing =
                        screen.easing.iter().flat_map(|rule| [&rule.to, &rule.step, &rule.until]);
                    tagged(flag, true)
                        .chain(tagged(figures.into_iter().chain(counts).chain(easing), false))
                        .chain(tagged(&screen.unless, true))
                })
                .collect(),
            Step::Ranking => tagged([&self.ranking.score], false)
                .chain(tagged(&self.ranking.require, true))
                .collect(),
            Step::Selection => {
                let rule = &self.selection;
                let all = [
                    &rule.count,
                    &rule.take_within,
                    &rule.keep_within,
                    &rule.fill_within,
                    &rule.fill_by,
                    &rule.keep_over_count,
                    &rule.reserves,
                ];
                let coverage = rule.coverage.iter().flat_map(Coverage::formulas);
                let figures = all.into_iter().flatten().chain(coverage);
                tagged(figures, false).chain(tagged(&rule.take, true)).collect()
            }
            Step::Weighting => vec![(&self.weighting, false)],
            Step::Caps => {
                let limits = &self.limits;
                let own = limits.relative_cap.iter().chain(&limits.relative_floor);
                let parent = limits.parent_weights.iter().filter(|_| limits.names.is_used());
                let stages = limits.stages.iter().flat_map(CappingStage::formulas);
                tagged(own.chain(limits.names.formulas()).chain(parent).chain(stages), false)
                    .collect()
            }
            Step::Sectors => {
                let limits = &self.limits;
                // The sector column is read only while a sector limit is in force, which the engine checks itself.
                let keys = limits.groups.iter().skip(1).map(|group| &group.key);
                let all = keys
                    .chain(limits.groups.iter().flat_map(GroupLimit::formulas))
                    .chain(limits.concentration.iter().flat_map(|rule| rule.thresholds()))
                    .chain(limits.averages.iter().flat_map(AverageLimit::formulas))
                    .chain(&limits.parent_weights);
                tagged(all, false).collect()
            }
            Step::Final => Vec::new(),
        }
    }

    /// All that the rulebook reads, taking each named value's formulas from `formulas_of`.
    pub fn inputs<'a, I>(
        &'a self,
        settings: &Settings,
        formulas_of: impl Fn(usize, &'a Definition) -> I,
    ) -> Result<Inputs, SettingError>
    where
        I: IntoIterator<Item = &'a Expr>,
    {
        let named = self
            .definitions
            .iter()
            .enumerate()
            .flat_map(|(position, definition)| formulas_of(position, definition));
        Inputs::of(
            named
                .map(|formula| (formula, false))
                .chain(Step::ALL.into_iter().flat_map(|step| self.rules_of(step))),
            settings,
        )
    }

    /// The names that some formulas read, directly or through named values, each once, a value after those that it is made of.
    pub fn reach<'a>(&'a self, formulas: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Name> {
        fn visit<'a>(rulebook: &'a Rulebook, formula: &'a Expr, found: &mut Vec<&'a Name>) {
            for name in formula.names() {
                if found.contains(&name) {
                    continue;
                }
                if let Name::Defined(position) = name {
                    rulebook.definitions[*position]
                        .formulas()
                        .for_each(|inner| visit(rulebook, inner, found));
                }
                found.push(name);
            }
        }
        let mut found = Vec::new();
        formulas.into_iter().for_each(|formula| visit(self, formula, &mut found));
        found
    }

    /// The first step whose rules read a name, directly or through a named value.
    pub fn first_reader(&self, name: &Name) -> Option<Step> {
        Step::ALL.into_iter().find(|step| {
            self.reach(self.rules_of(*step).into_iter().map(|(formula, _)| formula)).contains(&name)
        })
    }

    /// The step on which a committee sees a parameter's effect first.
    pub fn step_of_parameter(&self, parameter: &str) -> Step {
        let name = Name::Parameter(parameter.into());
        let by_nature = match parameter {
            standard::TARGET | standard::SECTOR_COUNT => Some(Step::Selection),
            standard::CAP | standard::FLOOR => Some(Step::Caps),
            _ => self.universe.basis.names().contains(&&name).then_some(Step::Ranking),
        };
        by_nature.into_iter().chain(self.first_reader(&name)).min().unwrap_or(Step::Data)
    }

    /// The first step that must be worked out again when a parameter changes.
    pub fn first_work_for(&self, parameter: &str) -> Step {
        let name = Name::Parameter(parameter.into());
        let mentions = |formula: &Expr| formula.names().contains(&&name);
        let named = self
            .definitions
            .iter()
            .filter(|definition| definition.formulas().any(mentions))
            .map(|definition| definition.over.step());
        let universe = [&self.universe.basis, &self.universe.as_of].into_iter().any(mentions);
        named
            .chain(universe.then_some(Step::Data))
            .fold(self.step_of_parameter(parameter), Step::min)
    }

    /// Visits every part of every formula, whatever the settings.
    pub(super) fn walk_all<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        let rules =
            Step::ALL.into_iter().flat_map(|step| self.rules_of(step)).map(|(formula, _)| formula);
        for formula in self.definitions.iter().flat_map(Definition::formulas).chain(rules) {
            formula.walk(false, &mut |part, _| visit(part));
        }
    }

    /// Every imported column that some setting would read.
    pub fn every_field(&self) -> BTreeSet<&str> {
        // Without prices, ties go by the imported market cap and index shares by the imported price.
        let mut fields = BTreeSet::from_iter(
            ["market_cap", "price"].into_iter().filter(|_| !self.universe.prices),
        );
        self.walk_all(|part| {
            if let Expr::Name(Name::Imported(field)) = part {
                fields.insert(field);
            }
        });
        fields
    }

    /// Whether some setting would read one of these.
    pub fn reads_any(&self, built_ins: &[BuiltIn]) -> bool {
        let mut found = false;
        self.walk_all(|part| {
            found |= matches!(part, Expr::Name(Name::BuiltIn(own)) if built_ins.contains(own));
        });
        found
    }

    /// Whether a formula or a parameter has this value in it.
    pub fn mentions(&self, value: &Value) -> bool {
        let mut found = self.parameters.iter().any(|parameter| parameter.value == *value);
        self.walk_all(|part| found |= matches!(part, Expr::Literal(own) if own == value));
        found
    }

    /// The names that formulas can use without an import.
    pub fn known_names(&self) -> impl Iterator<Item = &str> {
        let named = self.definitions.iter().map(|definition| definition.name.as_str());
        let built_in = BuiltIn::ALL.into_iter().filter(|(built_in, ..)| {
            !matches!(built_in, BuiltIn::Score | BuiltIn::Rank)
                && (self.universe.prices || !built_in.is_priced())
        });
        named
            .chain(self.parameters.iter().map(|parameter| parameter.name.as_str()))
            .chain(built_in.map(|(_, name, _)| name))
    }

    /// Imported columns that are a slip of the keys away from a name that needs no import, each with that name.
    pub fn likely_misspelt_fields(&self) -> Vec<(&str, &str)> {
        let meant = |field: &str| {
            self.known_names().find(|name| {
                name.len() > 4
                    && (1..=1 + name.len() / 10).contains(&strsim::osa_distance(name, field))
            })
        };
        self.every_field().into_iter().filter_map(|field| Some((field, meant(field)?))).collect()
    }

    /// The measures of every branch, taken or not.
    pub fn every_measure(&self, settings: &Settings) -> Result<Vec<Measure>, SettingError> {
        let mut measures = Vec::new();
        self.walk_all(|part| {
            if let Expr::Call(Function::Measure(kind), arguments) = part {
                measures.push(Measure::new(*kind, arguments, settings).map_err(SettingError));
            }
        });
        measures.into_iter().collect()
    }
}
