//! Escapes control characters in the syntax of the document's format. A terminal then does not interpret them, and a
//! parser reads the same content.

use std::borrow::Cow;

use isobroker_model::formats::Format;

const CDATA_START: &str = "<![CDATA[";
const CDATA_END: &str = "]]>";
/// The parts of XML in which `<` starts no markup, each with its end.
const XML_SECTIONS: [(&str, &str); 3] = [(CDATA_START, CDATA_END), ("<!--", "-->"), ("<?", "?>")];

fn needs_escaping(c: char) -> bool {
    c.is_control() && !matches!(c, '\t' | '\n')
}

/// Escapes a piece of a document. The piece must not end inside a record.
pub(super) fn escaped(format: Format, text: &str) -> Cow<'_, str> {
    if !text.contains(needs_escaping) {
        return text.into();
    }
    if format.is_xml() {
        with_references(text).into()
    } else if format.is_rdf() || format.media_type().ends_with("json") {
        with_backslashes(text).into()
    } else {
        // Plain text such as BibTeX has no way to write them. A line may still end in CR LF.
        let lines: Vec<_> = text.split("\r\n").map(|line| replaced(line, |_| " ".to_owned())).collect();
        lines.join("\r\n").into()
    }
}

fn replaced(text: &str, escape: impl Fn(u32) -> String) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if needs_escaping(c) { out.push_str(&escape(c.into())) } else { out.push(c) }
    }
    out
}

/// For JSON, Turtle, N-Triples and N-Quads. Our writers put control characters only in strings.
pub(super) fn with_backslashes(text: &str) -> String {
    replaced(text, |code| format!("\\u{code:04X}"))
}

fn with_references(xml: &str) -> String {
    // An XML parser normalises line ends in the same way. A character reference is not allowed between attributes.
    let xml = xml.replace("\r\n", "\n").replace('\r', "\n");
    let reference = |code: u32| format!("&#x{code:X};");
    let mut out = String::with_capacity(xml.len());
    let mut rest = xml.as_str();
    while !rest.is_empty() {
        let length = match XML_SECTIONS.iter().find(|(start, _)| rest.starts_with(start)) {
            Some((start, end)) => rest[start.len()..].find(end).map(|at| start.len() + at + end.len()),
            None => rest.bytes().skip(1).position(|byte| byte == b'<').map(|at| at + 1),
        };
        let (part, after) = rest.split_at(length.unwrap_or(rest.len()));
        if part.starts_with(CDATA_START) {
            // Inside CDATA, a character reference would be plain text.
            out += &replaced(part, |code| format!("{CDATA_END}{}{CDATA_START}", reference(code)));
        } else {
            out += &replaced(part, reference);
        }
        rest = after;
    }
    out
}
