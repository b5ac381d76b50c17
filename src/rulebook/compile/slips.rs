//! What has a meaning, but is probably not what its author meant. Texts that a store holds are not checked for these.

use super::Compiled;
use crate::rulebook::Parameter;
use crate::rulebook::file::File;
use crate::rulebook::merge::Layers;
use crate::text;

/// `parameters` are those that something reads. Only the rulebook's own file is checked, and not its bases.
pub fn check(layers: &Layers<'_>, file: &File, parameters: &[Parameter]) -> Compiled<()> {
    let known = || parameters.iter().map(|parameter| parameter.name.as_str());
    let set = file.parameters.iter().map(|(name, written)| {
        (name.get_ref(), written.value.span(), "no formula uses the parameter")
    });
    let named =
        file.readings.values().filter_map(|interpretation| interpretation.parameter.as_ref());
    let named = named.map(|name| (name.get_ref(), name.span(), "there is no parameter"));
    for (name, place, fault) in set.chain(named) {
        if layers.is_own(&place) && !known().any(|known| known == name) {
            let hint = text::did_you_mean(name, known());
            return Err(layers.error(place, format!("{fault} `{name}`.{hint}")));
        }
    }
    Ok(())
}
