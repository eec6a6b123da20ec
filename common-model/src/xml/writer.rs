use std::fmt::{self, Display, Write};

use super::{is_xml_char, ns};

/// The writer for all XML output. It escapes text and attribute values, so they cannot become markup.
///
/// ```
/// use isobroker_model::xml::XmlWriter;
/// let mut xml = XmlWriter::fragment();
/// xml.tag("a").attr("b", 1).with(|xml| xml.tag("c").text("R&D <x>"));
/// assert_eq!(xml.finish(), r#"<a b="1"><c>R&amp;D &lt;x&gt;</c></a>"#);
/// ```
#[derive(Debug, Default)]
pub struct XmlWriter {
    out: String,
    depth: usize,
    indented: bool,
}

impl XmlWriter {
    /// A writer that starts with the XML declaration.
    pub fn document() -> Self {
        Self { out: r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(), ..Self::default() }
    }

    /// A writer that writes no XML declaration.
    pub fn fragment() -> Self {
        Self::default()
    }

    /// Puts each element on a line of its own, for people to read.
    pub fn indented(self) -> Self {
        Self { indented: true, ..self }
    }

    /// Starts an element. The name is written as given, so it must not come from input.
    pub fn tag<'w>(&'w mut self, name: &'w str) -> Tag<'w> {
        self.new_line();
        self.out.extend(["<", name]);
        Tag { writer: self, name }
    }

    /// Writes each name inside the one before, and `content` inside the last.
    pub fn nest(&mut self, names: &[&str], content: impl FnOnce(&mut Self)) {
        for name in names {
            self.tag(name).open();
        }
        content(self);
        for name in names.iter().rev() {
            self.close(name);
        }
    }

    /// Writes an element of text for each value.
    pub fn each(&mut self, name: &str, values: impl IntoIterator<Item = impl Display>) {
        for value in values {
            self.tag(name).text(value);
        }
    }

    /// Ends an element that [`Tag::open`] left open.
    pub fn close(&mut self, name: &str) {
        self.depth = self.depth.saturating_sub(1);
        self.new_line();
        self.out.extend(["</", name, ">"]);
    }

    /// Writes a comment. The text is escaped, so it cannot end the comment early.
    pub fn comment(&mut self, text: &str) {
        self.new_line();
        self.out.push_str("<!-- ");
        self.escaped(text.replace("--", "- -").replace("--", "- -"), false);
        self.out.push_str(" -->");
    }

    /// Copies XML that is known to be well-formed.
    pub fn verbatim(&mut self, element: &str) {
        self.new_line();
        self.out.push_str(element);
    }

    /// Makes room for this many bytes, and for the end tags.
    pub fn reserve(&mut self, bytes: usize) {
        self.out.reserve(bytes + 256);
    }

    /// Takes what has been written so far, so that a long document can be streamed.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.out)
    }

    /// Returns the XML that was written and not yet [taken](Self::take).
    pub fn finish(mut self) -> String {
        if self.indented {
            self.out.push('\n');
        }
        self.out
    }

    fn new_line(&mut self) {
        if self.indented && (self.depth > 0 || !self.out.is_empty()) {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n("  ", self.depth));
        }
    }

    fn escaped(&mut self, value: impl Display, in_attribute: bool) {
        // Writing to a string cannot fail.
        let _ = write!(Escaping { out: &mut self.out, in_attribute }, "{value}");
    }
}

/// A start tag that is being written.
#[must_use = "end the element with `text`, `with`, `empty` or `open`"]
#[derive(Debug)]
pub struct Tag<'w> {
    writer: &'w mut XmlWriter,
    name: &'w str,
}

impl Tag<'_> {
    /// Adds an attribute. The value is escaped, and the name is written as given.
    pub fn attr(self, name: &str, value: impl Display) -> Self {
        self.writer.out.extend([" ", name, "=\""]);
        self.writer.escaped(value, true);
        self.writer.out.push('"');
        self
    }

    /// Adds an attribute if it has a value.
    pub fn attr_if(self, name: &str, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.attr(name, value),
            None => self,
        }
    }

    /// Declares prefixes with their conventional namespaces, which are listed in [`ns`].
    pub fn declare(self, prefixes: &[&str]) -> Self {
        for prefix in prefixes {
            let namespace = ns::conventional(prefix).unwrap_or_default();
            self.writer.out.extend([" xmlns:", prefix, "=\"", namespace, "\""]);
        }
        self
    }

    /// Writes the value as escaped text, and ends the element.
    pub fn text(self, value: impl Display) {
        self.writer.out.push('>');
        self.writer.escaped(value, false);
        self.writer.out.extend(["</", self.name, ">"]);
    }

    /// Calls `content` to write the children, and ends the element.
    pub fn with(self, content: impl FnOnce(&mut XmlWriter)) {
        let Self { writer, name } = self;
        Tag { writer, name }.open();
        content(writer);
        writer.close(name);
    }

    /// Ends the element with no content, as `<name/>`.
    pub fn empty(self) {
        self.writer.out.push_str("/>");
    }

    /// Leaves the element open until [`XmlWriter::close`].
    pub fn open(self) {
        self.writer.out.push('>');
        self.writer.depth += 1;
    }
}

struct Escaping<'a> {
    out: &'a mut String,
    in_attribute: bool,
}

impl Write for Escaping<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // The loop has no early exit, so that the compiler can vectorise it.
        let is_plain = |byte: u8| {
            (b' '..0xef).contains(&byte) & (byte != b'&') & (byte != b'<') & (byte != b'>') & (byte != b'"')
        };
        if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
            self.out.push_str(text);
            return Ok(());
        }
        let mut copied = 0;
        for (at, c) in text.char_indices() {
            let replacement = match c {
                '&' => "&amp;",
                '<' => "&lt;",
                '>' => "&gt;",
                '\r' => "&#13;",
                '"' if self.in_attribute => "&quot;",
                '\n' if self.in_attribute => "&#10;",
                '\t' if self.in_attribute => "&#9;",
                _ if is_xml_char(c) => continue,
                _ => " ",
            };
            self.out.extend([&text[copied..at], replacement]);
            copied = at + c.len_utf8();
        }
        self.out.push_str(&text[copied..]);
        Ok(())
    }
}
