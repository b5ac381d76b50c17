//! XML as the few events that the workbook readers need.

use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event as Raw};

use super::Failure;

pub struct Element<'a>(&'a BytesStart<'a>);

/// Names are without their prefixes.
pub enum Event<'a> {
    Open(Element<'a>),
    Text(&'a str),
    Close(&'a str),
}

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let mut sound = attributes.with_checks(false).map_while(Result::ok);
        let found = sound.find(|one| one.key.local_name().into_inner() == name)?;
        Some(unescape(&found.value).map_or(found.value.to_string(), |text| text.into_owned()))
    }

    pub fn number(&self, name: &str) -> Result<Option<u32>, Failure> {
        let parsed = self.attribute(name).map(|digits| digits.trim().parse()).transpose();
        parsed.map_err(|_| format!("its {name} is not a whole number").into())
    }
}

/// Funds publish workbooks with bare ampersands in their names, so those are kept as text.
pub fn each_event(
    xml: &str,
    mut see: impl FnMut(Event) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut reader = quick_xml::Reader::from_str(xml.trim_start_matches('\u{feff}'));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut depth = 0usize;
    loop {
        match reader.read_event()? {
            Raw::Start(start) => {
                depth += 1;
                see(Event::Open(Element(&start)))?;
            }
            Raw::End(end) => {
                depth = depth.saturating_sub(1);
                see(Event::Close(end.local_name().into_inner()))?;
            }
            Raw::Text(text) => see(Event::Text(&text))?,
            Raw::CData(text) => see(Event::Text(&text))?,
            Raw::GeneralRef(name) => {
                let letter = name.resolve_char_ref().ok().flatten().map(String::from);
                let known = letter.or_else(|| resolve_xml_entity(&name).map(str::to_owned));
                see(Event::Text(&known.unwrap_or_else(|| format!("&{};", &*name))))?;
            }
            Raw::Eof if depth > 0 => return Err("it is cut short".into()),
            Raw::Eof => return Ok(()),
            _ => {}
        }
    }
}
