//! Repairs the errors in real-world XML whose intended meaning is clear.

use super::{XmlError, is_xml_char, ns};

/// The longest HTML entity name has 31 letters.
const MAX_REFERENCE_BYTES: usize = 34;

/// Whether the text has an error that our parser accepts but the parsers of our clients reject.
pub(super) fn has_hidden_fault(text: &str) -> bool {
    let find =
        |needle: &'static str| memchr::memmem::find_iter(text.as_bytes(), needle).map(|at| &text[at..]);
    let bad_character = |rest| reference(rest).is_some_and(|name| character(name).is_none());
    let undeclares = |rest: &str| {
        let value = rest.trim_start_matches(|c: char| !"=<>".contains(c));
        value.starts_with("=\"\"") || value.starts_with("=''")
    };
    find("&#").any(bad_character) || find("xmlns:").any(undeclares)
}

pub(super) fn declare_prefix(text: &mut String, prefix: &str) {
    let made_up = format!("urn:isobroker:undeclared:{}", crate::uri::encode_component(prefix));
    let uri = ns::conventional(prefix).unwrap_or(&made_up);
    let after_name = text.find(|c: char| c.is_whitespace() || c == '>' || c == '/').unwrap_or(text.len());
    text.insert_str(after_name, &format!(" xmlns:{prefix}=\"{uri}\""));
}

pub(super) fn repair(text: &str, max_depth: usize, warnings: &mut Vec<String>) -> Result<String, XmlError> {
    let mut repairer = Repairer { out: String::with_capacity(text.len() + 64), warnings };
    let mut depth = 0_usize;
    let mut rest = text;
    while let Some(start) = rest.find('<') {
        repairer.characters(&rest[..start]);
        rest = &rest[start..];
        let length = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        let taken = if rest.starts_with("<!--") || rest.starts_with("<?") {
            let end = if rest.starts_with("<?") { "?>" } else { "-->" };
            repairer.comment(&rest[..length(end)])
        } else if rest.starts_with("<![CDATA[") {
            repairer.allowed_characters(&rest[..length("]]>")])
        } else if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
            repairer.allowed_characters(&rest[..length(">")])
        } else if let Some(tag) = StartTag::read(rest) {
            depth += usize::from(!tag.empty);
            repairer.start_tag(&tag)
        } else {
            repairer.warn("a bare `<` was read as text");
            repairer.out.push_str("&lt;");
            1
        };
        if depth > max_depth {
            return Err(XmlError::TooDeep(max_depth));
        }
        rest = &rest[taken..];
    }
    repairer.characters(rest);
    Ok(repairer.out)
}

struct StartTag<'a> {
    name: &'a str,
    attributes: Vec<(&'a str, &'a str)>,
    empty: bool,
    length: usize,
}

impl<'a> StartTag<'a> {
    fn read(text: &'a str) -> Option<Self> {
        fn split_name(text: &str) -> Option<(&str, &str)> {
            let end = text.find(|c: char| !(c.is_alphanumeric() || "_-.:".contains(c)))?;
            text.starts_with(|c: char| c.is_alphabetic() || c == '_').then(|| text.split_at(end))
        }
        let (name, mut rest) = split_name(&text[1..])?;
        let mut attributes = Vec::new();
        loop {
            rest = rest.trim_start();
            if let Some(end) = [">", "/>"].into_iter().find(|end| rest.starts_with(end)) {
                let length = text.len() - rest.len() + end.len();
                return Some(Self { name, attributes, empty: end == "/>", length });
            }
            let (key, after) = split_name(rest)?;
            let after = after.trim_start().strip_prefix('=')?.trim_start();
            let quote = after.chars().next().filter(|c| matches!(c, '"' | '\''))?;
            let (value, after) = after[1..].split_once(quote)?;
            attributes.push((key, value));
            rest = after;
        }
    }
}

struct Repairer<'w> {
    out: String,
    warnings: &'w mut Vec<String>,
}

impl Repairer<'_> {
    fn warn(&mut self, warning: &str) {
        if !self.warnings.iter().any(|known| known == warning) {
            self.warnings.push(warning.to_owned());
        }
    }

    fn start_tag(&mut self, tag: &StartTag<'_>) -> usize {
        self.out.extend(["<", tag.name]);
        let mut seen = std::collections::HashSet::new();
        for (key, value) in &tag.attributes {
            if !seen.insert(key) {
                self.warn("a repeated attribute was left out");
            } else if value.is_empty() && key.starts_with("xmlns:") {
                self.warn("an empty namespace declaration was left out");
            } else {
                self.out.extend([" ", key, "=\""]);
                self.characters(&value.replace('<', "&lt;").replace('"', "&quot;"));
                self.out.push('"');
            }
        }
        self.out.push_str(if tag.empty { "/>" } else { ">" });
        tag.length
    }

    /// A comment or a processing instruction: kept if well-formed, else reduced to its line breaks.
    fn comment(&mut self, comment: &str) -> usize {
        let inside = comment.strip_prefix("<!--").and_then(|rest| rest.strip_suffix("->"));
        if inside.is_some_and(|inside| !inside.contains("--")) {
            return self.allowed_characters(comment);
        }
        self.out.extend(comment.matches('\n'));
        comment.len()
    }

    fn allowed_characters(&mut self, text: &str) -> usize {
        if !text.chars().all(is_xml_char) {
            self.warn("control characters were replaced by spaces");
        }
        self.out.extend(text.chars().map(|c| if is_xml_char(c) { c } else { ' ' }));
        text.len()
    }

    fn characters(&mut self, text: &str) {
        let text = text.replace("]]>", "]]&gt;");
        let mut rest = text.as_str();
        while let Some(start) = rest.find('&') {
            self.allowed_characters(&rest[..start]);
            rest = &rest[start..];
            let taken = reference(rest).and_then(|name| self.known_reference(name)).unwrap_or_else(|| {
                self.warn("a bare `&` was read as text");
                self.out.push_str("&amp;");
                1
            });
            rest = &rest[taken..];
        }
        self.allowed_characters(rest);
    }

    /// Writes `&name;` in a form that XML knows, and returns its length.
    fn known_reference(&mut self, name: &str) -> Option<usize> {
        if quick_xml::escape::resolve_xml_entity(name).is_some() || character(name).is_some() {
            self.out.extend(["&", name, ";"]);
        } else if number(name).is_some() {
            self.allowed_characters("\0");
        } else {
            let meaning = quick_xml::escape::resolve_html5_entity(name)?;
            self.warn("HTML entities were read as the characters that they name");
            self.out.push_str(&quick_xml::escape::escape(meaning));
        }
        Some(name.len() + 2)
    }
}

/// The name in the `&name;` that the text starts with.
fn reference(text: &str) -> Option<&str> {
    let end = text.bytes().take(MAX_REFERENCE_BYTES).position(|byte| byte == b';')?;
    text.get(1..end)
}

fn number(name: &str) -> Option<u32> {
    match name.strip_prefix("#x") {
        Some(hex) => u32::from_str_radix(hex, 16).ok(),
        None => name.strip_prefix('#')?.parse().ok(),
    }
}

fn character(name: &str) -> Option<char> {
    char::from_u32(number(name)?).filter(|c| is_xml_char(*c))
}
