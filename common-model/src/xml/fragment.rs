use std::io::Read;

use super::{Element, Splitter, XmlError, repair};
use crate::Limits;

/// More undeclared prefixes than any real document has.
const MAX_UNDECLARED_PREFIXES: usize = 40;

/// One element cut from a document: UTF-8, with the namespaces that it needs, not yet parsed.
#[derive(Clone, Debug)]
pub struct Fragment {
    text: String,
    line: usize,
    warnings: Vec<String>,
    max_depth: usize,
}

impl Fragment {
    pub(crate) fn new(text: String, line: usize, warning: Option<String>, max_depth: usize) -> Self {
        Self { text, line, warnings: warning.into_iter().collect(), max_depth }
    }

    /// Text that we wrote or have parsed before, and so is within the limits.
    pub fn trusted(text: String) -> Self {
        Self::new(text, 1, None, usize::MAX)
    }

    /// The root element of a document in any encoding.
    pub fn from_reader(input: impl Read, limits: Limits) -> Result<Self, XmlError> {
        let mut splitter = Splitter::new(input, limits)?;
        splitter.next()?;
        splitter.capture()?
    }

    /// The XML text. It is known to be well-formed only after [`parse`](Self::parse) has succeeded.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The line of the document on which the element starts.
    pub fn line(&self) -> usize {
        self.line
    }

    pub(crate) fn text_mut(&mut self) -> &mut String {
        &mut self.text
    }

    pub(crate) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// The text, and what was guessed or repaired in it.
    pub(crate) fn into_parts(self) -> (String, Vec<String>) {
        (self.text, self.warnings)
    }

    /// Parses the element and passes it to `read`. Errors whose intended meaning is clear are
    /// repaired first, so after success the text is well-formed.
    ///
    /// ```
    /// use isobroker_model::{Limits, xml::Fragment};
    /// let mut fragment = Fragment::from_reader(&b"<a>R&D&nbsp;2</a>"[..], Limits::default()).unwrap();
    /// assert_eq!(fragment.parse(|root| root.text().unwrap().into_owned()).unwrap(), "R&D\u{a0}2");
    /// ```
    pub fn parse<T>(&mut self, read: impl FnOnce(Element<'_>) -> T) -> Result<T, XmlError> {
        let mut repaired = repair::has_hidden_fault(&self.text);
        if repaired {
            self.repair()?;
        }
        let mut prefixes = 0;
        loop {
            match roxmltree::Document::parse(&self.text) {
                Ok(document) => return Ok(read(Element(document.root_element()))),
                Err(roxmltree::Error::UnknownNamespace(prefix, _)) if prefixes < MAX_UNDECLARED_PREFIXES => {
                    prefixes += 1;
                    repair::declare_prefix(&mut self.text, &prefix);
                    self.warnings.push(format!("the prefix `{prefix}` is never declared"));
                }
                Err(_) if !repaired => {
                    repaired = true;
                    self.repair()?;
                }
                Err(error) => {
                    let position = error.pos();
                    let cause = error.to_string().replace(&format!(" at {position}"), "");
                    return Err(XmlError::Syntax { line: self.line + position.row as usize - 1, cause });
                }
            }
        }
    }

    fn repair(&mut self) -> Result<(), XmlError> {
        self.text = repair::repair(&self.text, self.max_depth, &mut self.warnings)?;
        Ok(())
    }
}
