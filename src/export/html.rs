//! A self-contained, printable page. Every method takes plain text and escapes it, so no caller writes markup.

use super::chart::Chart;
use super::table::printable_lines;
use crate::sheet::{Cell, Sheet, Tone};

const STYLE: &str = include_str!("../../assets/page.css");

pub struct Page {
    title: String,
    body: String,
}

impl Page {
    pub fn new(title: &str, subtitle: &str) -> Self {
        let body =
            format!("<header><h1>{}</h1><p>{}</p></header>\n", escape(title), escape(subtitle));
        Self { title: escape(title), body }
    }

    fn element(&mut self, tag: &str, class: &str, text: &str) -> &mut Self {
        self.body += &format!("<{tag}{}>{}</{tag}>\n", class_attribute(class), escape(text));
        self
    }

    /// What no reader may miss, such as that this is a draft or a backtest.
    pub fn banner(&mut self, text: &str) -> &mut Self {
        self.element("p", "banner", text)
    }

    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.element("h2", "", text)
    }

    pub fn subheading(&mut self, text: &str) -> &mut Self {
        self.element("h3", "", text)
    }

    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.element("p", "", text)
    }

    pub fn small_print(&mut self, text: &str) -> &mut Self {
        self.element("p", "small", text)
    }

    /// Labels with their values.
    pub fn facts<L: AsRef<str>, V: AsRef<str>>(
        &mut self,
        facts: impl IntoIterator<Item = (L, V)>,
    ) -> &mut Self {
        self.body += "<dl>\n";
        for (label, value) in facts {
            self.element("dt", "", label.as_ref()).element("dd", "", value.as_ref());
        }
        self.body += "</dl>\n";
        self
    }

    pub fn table(&mut self, sheet: &Sheet) -> &mut Self {
        let class = |at: usize| if sheet.columns[at].unit.is_numeric() { "number" } else { "" };
        self.body += "<table>\n<thead><tr>";
        for (at, column) in sheet.columns.iter().enumerate() {
            self.element("th", class(at), &column.title);
        }
        self.body += "</tr></thead>\n<tbody>\n";
        for row in &sheet.rows {
            self.body += &format!("<tr{}>", class_attribute(tone_class(row.tone)));
            for (at, (cell, column)) in row.cells.iter().zip(&sheet.columns).enumerate() {
                match cell {
                    Cell::Text(words) if words.len() > 24 => self.element("td", "long", words),
                    _ => self.element("td", class(at), &cell.show(column.unit)),
                };
            }
            self.body += "</tr>\n";
        }
        self.body += "</tbody>\n</table>\n";
        self
    }

    pub fn figure(&mut self, caption: &str, chart: &Chart) -> &mut Self {
        let caption = escape(caption);
        self.body += &format!(
            "<figure><figcaption>{caption}</figcaption>\n{}</figure>\n",
            chart.svg(&caption)
        );
        self
    }

    /// The policy forbids scripts and all loading, in case anything ever slipped past the escaping.
    pub fn finish(&self) -> String {
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
             style-src 'unsafe-inline'\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
            self.title, self.body
        )
    }
}

fn class_attribute(class: &str) -> String {
    if class.is_empty() { String::new() } else { format!(" class=\"{class}\"") }
}

fn tone_class(tone: Tone) -> &'static str {
    match tone {
        Tone::Plain => "",
        Tone::Muted => "muted",
        Tone::Added => "added",
        Tone::Removed => "removed",
        Tone::Attention => "attention",
        Tone::Departure => "departure",
    }
}

pub(super) fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    let text = printable_lines(text).into_owned();
    entities.into_iter().fold(text, |text, (plain, entity)| text.replace(plain, entity))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sheet::Unit;

    #[test]
    fn no_text_becomes_markup() {
        let hostile = "<script>\"x\" & 'y'\x1b</script>";
        let mut sheet = Sheet::new(hostile, [(hostile, hostile, Unit::Text)]);
        sheet.push([hostile.into()]);
        let chart = Chart::bars(&[hostile], &[(hostile, vec![0.5])], &[], Unit::Percent(0));
        let mut page = Page::new(hostile, hostile);
        page.banner(hostile)
            .heading(hostile)
            .facts([(hostile, hostile)])
            .table(&sheet)
            .figure(hostile, &chart);
        let html = page.finish();
        assert!(!html.contains("<script") && !html.contains('\x1b') && !html.contains("\"x\""));
        assert!(html.contains(
            "<h2>&lt;script&gt;&quot;x&quot; &amp; &#39;y&#39;\u{fffd}&lt;/script&gt;</h2>"
        ));
    }
}
