use std::borrow::Cow;

use super::{Fragment, XmlWriter};

/// An element of a parsed [`Fragment`](super::Fragment).
///
/// Look-ups go by local name: real documents put the right names in the wrong namespaces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Element<'a>(pub(super) roxmltree::Node<'a, 'a>);

impl<'a> Element<'a> {
    /// The local name, without its prefix.
    pub fn name(self) -> &'a str {
        self.0.tag_name().name()
    }

    /// The namespace, or `""`.
    pub fn namespace(self) -> &'a str {
        self.0.tag_name().namespace().unwrap_or_default()
    }

    /// The namespace that a prefix has here.
    pub fn resolve_prefix(self, prefix: Option<&str>) -> Option<&'a str> {
        self.0.lookup_namespace_uri(prefix)
    }

    /// Each prefix that is in scope here, `""` for the default, with its namespace.
    pub(crate) fn namespaces(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.0.namespaces().map(|namespace| (namespace.name().unwrap_or_default(), namespace.uri()))
    }

    /// The element as a document of its own, with the namespaces that it inherits.
    pub fn detached(self) -> Fragment {
        let mut text = self.0.document().input_text()[self.range()].to_owned();
        let tag = quick_xml::Reader::from_str(&text)
            .read_event()
            .ok()
            .map(|event| event.to_string())
            .unwrap_or_default();
        let inherited = self.namespaces().filter_map(|(prefix, uri)| {
            let key = if prefix.is_empty() { "xmlns".to_owned() } else { format!("xmlns:{prefix}") };
            let is_own = quick_xml::events::attributes::Attributes::new(&tag, self.qualified_name().len())
                .flatten()
                .any(|it| it.key.into_inner() == key);
            let is_used = prefix.is_empty() || text.contains(&format!("{prefix}:"));
            (is_used && !is_own).then(|| format!(" {key}=\"{}\"", quick_xml::escape::escape(uri)))
        });
        let inherited: String = inherited.collect();
        text.insert_str(1 + self.qualified_name().len(), &inherited);
        Fragment::trusted(text)
    }

    /// Copies the element into another document.
    pub fn write(self, xml: &mut XmlWriter) {
        xml.verbatim(self.detached().as_str());
    }

    /// The name with its prefix, as it is written.
    pub fn qualified_name(self) -> &'a str {
        let tag = &self.0.document().input_text()[self.range().start + 1..];
        tag.split(|c: char| c.is_whitespace() || c == '/' || c == '>').next().unwrap_or_default()
    }

    /// Each attribute with its name as it is written.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let text = self.0.document().input_text();
        self.0.attributes().map(move |attribute| (&text[attribute.range_qname()], attribute.value()))
    }

    /// The enclosing element; `None` for the root.
    pub fn parent(self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    /// The child elements, in document order.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.0.children().filter(roxmltree::Node::is_element).map(Self)
    }

    /// The children with this name.
    pub fn all(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    /// The first child with this name.
    pub fn child(self, name: &str) -> Option<Self> {
        self.all(name).next()
    }

    /// This element and all below it, in document order.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.0.descendants().filter(roxmltree::Node::is_element).map(Self)
    }

    /// The first element with this name, here or below.
    pub fn find(self, name: &str) -> Option<Self> {
        self.descendants().find(|element| element.name() == name)
    }

    /// An attribute, untrimmed, even if blank.
    pub(crate) fn raw_attribute(self, name: &str) -> Option<&'a str> {
        self.0.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
    }

    /// An attribute, trimmed; `None` if blank.
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.raw_attribute(name).map(str::trim).filter(|value| !value.is_empty())
    }

    /// The text directly inside, untrimmed.
    pub fn raw_text(self) -> Cow<'a, str> {
        let mut pieces = self.0.children().filter(roxmltree::Node::is_text).filter_map(|node| node.text());
        match (pieces.next(), pieces.next()) {
            (first, None) => Cow::Borrowed(first.unwrap_or_default()),
            (first, second) => Cow::Owned(first.into_iter().chain(second).chain(pieces).collect()),
        }
    }

    /// All text inside, including the text of child elements such as unescaped HTML; trimmed, and `None` if blank.
    pub fn text(self) -> Option<Cow<'a, str>> {
        let mut pieces = self.0.descendants().filter(roxmltree::Node::is_text).filter_map(|node| node.text());
        let text = match (pieces.next()?, pieces.next()) {
            (only, None) => Cow::Borrowed(only.trim()),
            (first, Some(second)) => {
                Cow::Owned([first, second].into_iter().chain(pieces).collect::<String>().trim().to_owned())
            }
        };
        (!text.is_empty()).then_some(text)
    }

    /// The text of the first child with this name that has any.
    pub fn text_of(self, name: &str) -> Option<String> {
        self.all(name).find_map(Self::text).map(Cow::into_owned)
    }

    /// Every piece of text here and below, trimmed.
    pub(crate) fn text_pieces(self) -> impl Iterator<Item = &'a str> {
        let pieces = self.0.descendants().filter(roxmltree::Node::is_text).filter_map(|node| node.text());
        pieces.map(str::trim).filter(|piece| !piece.is_empty())
    }

    /// The byte range of the element in the text of its fragment.
    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.0.range()
    }
}
