//! Walks a document of any size, and cuts elements out of it as self-contained text.

use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};

use super::entities::Entities;
use super::{Fragment, XmlError, ns, preamble};
use crate::Limits;
use crate::text::decode::Decoded;

/// A record that nests deeper than this ends the document, because skipping it also needs a stack.
const MAX_SKIPPED_DEPTH: usize = 1 << 20;
/// How much of a document that is not XML is quoted in the error.
const MAX_EXCERPT_CHARS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    /// An element was entered.
    Open,
    /// An element was left.
    Close,
    End,
}

struct OpenElement {
    tag: BytesStart<'static>,
    line: usize,
}

pub(crate) struct Splitter<R> {
    reader: quick_xml::Reader<LimitedReader<Decoded<R>>>,
    buffer: Vec<u8>,
    open: Vec<OpenElement>,
    /// The innermost element has ended, but [`Step::Close`] was not yet returned.
    closing: bool,
    any_element: bool,
    leading_text: String,
    skipped_preamble: bool,
    line: usize,
    entities: Entities,
    limits: Limits,
}

impl<R: Read> Splitter<R> {
    pub(crate) fn new(input: R, limits: Limits) -> Result<Self, XmlError> {
        Ok(Self::over(Decoded::new(input)?, limits))
    }

    pub(crate) fn over(mut input: Decoded<R>, limits: Limits) -> Self {
        // A read error is ignored here, because it occurs again with the first event.
        let head = input.fill_buf().unwrap_or_default();
        let skipped = preamble::length(head);
        let line = 1 + memchr::memchr_iter(b'\n', &head[..skipped]).count();
        input.consume(skipped);
        let mut reader = quick_xml::Reader::from_reader(LimitedReader { inner: input, left: 0 });
        let config = reader.config_mut();
        config.allow_dangling_amp = true;
        config.allow_unmatched_ends = true;
        config.check_end_names = false;
        Self {
            reader,
            buffer: Vec::new(),
            open: Vec::new(),
            closing: false,
            any_element: false,
            leading_text: String::new(),
            skipped_preamble: skipped > 0,
            line,
            entities: Entities::default(),
            limits,
        }
    }

    /// How many elements are open.
    pub(crate) fn depth(&self) -> usize {
        self.open.len()
    }

    pub(crate) fn line(&self) -> usize {
        self.line
    }

    /// The local name of the innermost open element.
    pub(crate) fn name(&self) -> &str {
        self.ancestor(0)
    }

    /// The local name of the element `levels` above the innermost, or `""`.
    pub(crate) fn ancestor(&self, levels: usize) -> &str {
        self.open.iter().rev().nth(levels).map_or("", |element| element.tag.local_name().into_inner())
    }

    /// The namespace of the innermost open element, or `""`.
    pub(crate) fn namespace(&self) -> String {
        let prefix = self.open.last().and_then(|element| element.tag.name().into_inner().split_once(':'));
        let prefix = prefix.map(|(prefix, _)| prefix);
        let key = prefix.map_or_else(|| "xmlns".to_owned(), |prefix| format!("xmlns:{prefix}"));
        let declared = self.open.iter().rev().find_map(|element| attribute(&element.tag, &key));
        declared.or_else(|| ns::conventional(prefix?).map(str::to_owned)).unwrap_or_default()
    }

    /// An attribute of the innermost open element.
    pub(crate) fn attribute(&self, name: &str) -> Option<String> {
        attribute(&self.open.last()?.tag, name)
    }

    pub(crate) fn next(&mut self) -> Result<Step, XmlError> {
        if std::mem::take(&mut self.closing) {
            self.open.pop();
            return Ok(Step::Close);
        }
        loop {
            let line = self.line;
            let event = read_event(&mut self.reader, &mut self.buffer, self.limits, line)?;
            self.line += count_lines(&event);
            self.closing = matches!(event, Event::Empty(_));
            match event {
                Event::Start(tag) | Event::Empty(tag) => {
                    if self.open.len() >= self.limits.document_depth {
                        return Err(XmlError::TooDeep(self.limits.document_depth));
                    }
                    self.any_element = true;
                    self.open.push(OpenElement { tag: tag.into_owned(), line });
                    return Ok(Step::Open);
                }
                Event::End(tag) => {
                    return match self.open.pop() {
                        Some(element) if element.tag.name() == tag.name() => Ok(Step::Close),
                        _ => Err(XmlError::Syntax {
                            line,
                            cause: format!("</{}> closes no open element", &*tag),
                        }),
                    };
                }
                Event::DocType(doctype) => self.entities = Entities::declared_in(&doctype),
                Event::Text(text) if !self.any_element && self.leading_text.is_empty() => {
                    let visible = text.trim_start_matches('\u{feff}').trim().chars();
                    self.leading_text = visible
                        .take(MAX_EXCERPT_CHARS)
                        .map(|c| if c.is_control() { ' ' } else { c })
                        .collect();
                }
                Event::Eof if !self.open.is_empty() => return Err(self.truncated()),
                Event::Eof if self.any_element => return Ok(Step::End),
                Event::Eof if self.leading_text.is_empty() => return Err(XmlError::Empty),
                Event::Eof => return Err(XmlError::NotXml(std::mem::take(&mut self.leading_text))),
                _ => {}
            }
        }
    }

    fn truncated(&self) -> XmlError {
        XmlError::Truncated { line: self.line, element: self.name().to_owned() }
    }

    /// Cuts out the element just entered, and leaves it.
    ///
    /// The outer error ends the document. The inner error affects only this element.
    pub(crate) fn capture(&mut self) -> Result<Result<Fragment, XmlError>, XmlError> {
        self.capture_from(self.open.len().saturating_sub(1))
    }

    /// Captures an element that may be larger than one record.
    pub(crate) fn capture_up_to(&mut self, bytes: u64) -> Result<Result<Fragment, XmlError>, XmlError> {
        let usual = std::mem::replace(&mut self.limits.record_bytes, bytes);
        let captured = self.capture();
        self.limits.record_bytes = usual;
        captured
    }

    /// Cuts out the parent of the element just entered, which must be its first child.
    pub(crate) fn capture_parent(&mut self) -> Result<Result<Fragment, XmlError>, XmlError> {
        self.capture_from(self.open.len().saturating_sub(2))
    }

    fn capture_from(&mut self, index: usize) -> Result<Result<Fragment, XmlError>, XmlError> {
        let mut text = String::with_capacity(8 * 1024);
        let mut depth = self.open.len() - index;
        for element in &self.open[index..] {
            text.extend(["<", &element.tag, ">"]);
        }
        if std::mem::take(&mut self.closing) {
            text.insert(text.len() - 1, '/');
            depth -= 1;
        }
        let fault = if depth > 0 { self.read_content(index, depth, &mut text)? } else { None };
        let Some(element) = self.open.drain(index..).next() else {
            return Err(XmlError::Empty);
        };
        if let Some(fault) = fault {
            return Ok(Err(fault));
        }
        let declarations = self.inherited_namespaces(&element.tag, &text);
        text.insert_str(1 + element.tag.name().into_inner().len(), &declarations);
        let warning = self.reader.get_ref().inner.warning().map(str::to_owned);
        Ok(self.entities.expand(text).map(|text| {
            let mut fragment = Fragment::new(text, element.line, warning, self.limits.document_depth);
            if self.skipped_preamble {
                fragment.warn("text before the start of the XML document was skipped".to_owned());
            }
            fragment
        }))
    }

    /// Copies up to the end tag of `open[index]`. Only that element's name and its parent's are
    /// matched, so that a mismatched tag inside does not affect the next element.
    fn read_content(
        &mut self,
        index: usize,
        mut depth: usize,
        text: &mut String,
    ) -> Result<Option<XmlError>, XmlError> {
        let own = self.open[index].tag.name();
        let parent = index.checked_sub(1).map(|parent| self.open[parent].tag.name());
        let mut own_open = 1_usize;
        let mut parents_open = 0_usize;
        let mut counted = text.len();
        let mut fault = None;
        while own_open > 0 {
            let event = match read_event(&mut self.reader, &mut self.buffer, self.limits, self.line) {
                Err(XmlError::Syntax { line, cause }) => {
                    return Err(XmlError::Syntax { line: line + count_lines(&text[counted..]), cause });
                }
                other => other?,
            };
            let (before, after) = match &event {
                Event::Start(tag) => {
                    depth += 1;
                    own_open += usize::from(tag.name() == own);
                    parents_open += usize::from(Some(tag.name()) == parent);
                    ("<", ">")
                }
                Event::End(tag) if Some(tag.name()) == parent && parents_open == 0 && tag.name() != own => {
                    self.closing = true;
                    break;
                }
                Event::End(tag) => {
                    depth = depth.saturating_sub(1);
                    own_open -= usize::from(tag.name() == own);
                    parents_open = parents_open.saturating_sub(usize::from(Some(tag.name()) == parent));
                    ("</", ">")
                }
                Event::Empty(_) => ("<", "/>"),
                Event::Text(_) => ("", ""),
                Event::GeneralRef(_) => ("&", ";"),
                Event::CData(_) => ("<![CDATA[", "]]>"),
                Event::Comment(_) => ("<!--", "-->"),
                Event::PI(_) => ("<?", "?>"),
                Event::Decl(_) | Event::DocType(_) => continue,
                Event::Eof => {
                    self.line += count_lines(&text[counted..]);
                    return Err(self.truncated());
                }
            };
            text.extend([before, &event, after]);
            if depth > MAX_SKIPPED_DEPTH {
                return Err(XmlError::TooDeep(self.limits.document_depth));
            } else if depth > self.limits.document_depth {
                fault.get_or_insert(XmlError::TooDeep(self.limits.document_depth));
            }
            if text.len() as u64 > self.limits.record_bytes {
                fault.get_or_insert(XmlError::TooLarge(self.limits.record_bytes));
                self.line += count_lines(&text[counted..]);
                text.clear();
                counted = 0;
            }
        }
        self.line += count_lines(&text[counted..]);
        Ok(fault)
    }

    /// The declarations of enclosing elements that the text uses, in a fixed order, so that the
    /// same record is the same text in whatever envelope it comes.
    fn inherited_namespaces(&self, root: &BytesStart<'_>, text: &str) -> String {
        let mut inherited = std::collections::BTreeMap::new();
        for declaration in self.open.iter().flat_map(|element| element.tag.attributes().flatten()) {
            let key = declaration.key.into_inner();
            let used = match key.strip_prefix("xmlns:") {
                Some(prefix) => text.contains(&format!("{prefix}:")),
                None => key == "xmlns" && has_unprefixed_element(text),
            };
            if used && attribute(root, key).is_none() {
                inherited.insert(key, declaration.value.replace('"', "&quot;"));
            }
        }
        inherited.iter().flat_map(|(key, value)| [" ", key, "=\"", value, "\""]).collect()
    }
}

fn has_unprefixed_element(text: &str) -> bool {
    text.split('<').skip(1).any(|tag| {
        let name = tag.split([' ', '\t', '\r', '\n', '/', '>']).next().unwrap_or_default();
        name.starts_with(char::is_alphabetic) && !name.contains(':')
    })
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = tag.attributes().flatten().find(|attribute| attribute.key.into_inner() == name)?;
    Some(quick_xml::escape::unescape(&found.value).as_deref().unwrap_or(&found.value).trim().to_owned())
}

fn count_lines(text: &str) -> usize {
    memchr::memchr_iter(b'\n', text.as_bytes()).count()
}

fn read_event<'b, R: BufRead>(
    reader: &mut quick_xml::Reader<LimitedReader<R>>,
    buffer: &'b mut Vec<u8>,
    limits: Limits,
    line: usize,
) -> Result<Event<'b>, XmlError> {
    buffer.clear();
    reader.get_mut().left = limits.record_bytes.saturating_add(1);
    match reader.read_event_into(buffer) {
        Ok(event) => Ok(event),
        Err(_) if reader.get_ref().left == 0 => Err(XmlError::TooLarge(limits.record_bytes)),
        Err(quick_xml::Error::Io(error)) => Err(io::Error::new(error.kind(), error.to_string()).into()),
        Err(quick_xml::Error::Syntax(cause)) => Err(XmlError::Syntax { line, cause: cause.to_string() }),
        Err(error) => Err(XmlError::Syntax { line, cause: error.to_string() }),
    }
}

/// Fails once `left` bytes are read, so that one endless text node cannot fill the memory.
struct LimitedReader<R> {
    inner: R,
    left: u64,
}

impl<R: BufRead> Read for LimitedReader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.inner.read(out)
    }
}

impl<R: BufRead> BufRead for LimitedReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.left == 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.inner.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.left = self.left.saturating_sub(count as u64);
        self.inner.consume(count);
    }
}
