//! The rulebooks inside the program.

use super::{Rulebook, Source};

macro_rules! texts {
    ($folder:literal: $($id:literal,)*) => {
        &[$(($id, include_str!(concat!("../../assets/rulebooks/", $folder, $id, ".toml"))),)*]
    };
}

const PUBLISHED: &[(&str, &str)] = texts!("":
    "sp500-momentum",
    "sp-asx200-momentum",
    "sp-china-a-short-term-momentum",
    "sp-developed-ex-japan-momentum",
    "sp-developed-ex-us-korea-momentum",
    "sp-developed-ex-us-momentum",
    "sp-developed-momentum",
    "sp-emerging-momentum",
    "sp-emerging-plus-momentum",
    "sp-europe-momentum",
    "sp-europe350-momentum",
    "sp-global-momentum",
    "sp-japan-momentum",
    "sp-midcap400-momentum",
    "sp-pan-asia-ex-japan-momentum",
    "sp-pan-asia-momentum",
    "sp-smallcap600-momentum",
    "sp-south-africa-momentum",
    "sp-south-africa-short-term-momentum",
    "sp-united-states-momentum",
    "dorsey-wright-momentum-low-volatility",
    "dorsey-wright-momentum-value",
    "dorsey-wright-momentum-yield",
    "morningstar-canada-momentum",
    "motley-fool-momentum",
    "tipranks-us-momentum-analysts",
);

/// Starting points for a user's own index.
const EXAMPLES: &[(&str, &str)] = texts!("examples/":
    "capped-market-cap",
    "own-scores",
    "quality-dividend",
);

/// Well-known designs to start from. Unlike the ids above, these yield to a user's own rulebook of the same id.
const TEMPLATES: &[(&str, &str)] = texts!("templates/":
    "float-cap",
    "equal-weight",
    "price-weight",
    "top-50",
    "low-volatility",
    "high-beta",
    "high-dividend-low-volatility",
    "capped-sector",
    "modified-cap-100",
    "ranked-100",
    "banded-large",
    "banded-small",
    "risk-adjusted-momentum",
    "sector-neutral-quality",
    "best-in-class",
    "dividend-growers",
    "low-carbon",
);

/// Bases that are extended and never run.
const FAMILIES: &[(&str, &str)] = texts!("families/":
    "dorsey-wright-momentum",
    "sp-momentum-ex-a-shares",
    "sp-momentum-liquid",
    "sp-momentum-optimised",
    "sp-momentum",
);

fn all() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    PUBLISHED.iter().chain(EXAMPLES).chain(FAMILIES)
}

pub fn all_ids<'a>() -> impl Iterator<Item = &'a str> {
    all().chain(TEMPLATES).map(|(id, _)| *id)
}

pub fn text(id: &str) -> Option<&'static str> {
    all().find(|(known, _)| *known == id).map(|(_, text)| *text)
}

pub fn template_text(id: &str) -> Option<&'static str> {
    TEMPLATES.iter().find(|(known, _)| *known == id).map(|(_, text)| *text)
}

impl Rulebook {
    pub fn of_template(id: &str) -> Option<Self> {
        Self::parse(&Source::gather(id, template_text(id)?, |_| None).ok()?).ok()
    }

    pub fn template_ids() -> impl Iterator<Item = &'static str> {
        TEMPLATES.iter().map(|(id, _)| *id)
    }

    /// The published indices.
    pub fn built_in_ids() -> impl Iterator<Item = &'static str> {
        PUBLISHED.iter().map(|(id, _)| *id)
    }

    pub fn example_ids() -> impl Iterator<Item = &'static str> {
        EXAMPLES.iter().map(|(id, _)| *id)
    }

    /// A published index or an example.
    pub fn built_in(id: &str) -> Option<Self> {
        Self::parse(&Source::built_in(id)?).ok()
    }
}
