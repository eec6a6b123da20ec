//! In capabilities and THREDDS catalogues a record depends on the elements around it. Each record is copied with those
//! elements into our own root element, so that it is self-contained and can be mapped again.

use super::Document;
use crate::xml::{Element, Fragment, Tag, XmlWriter};

pub(super) const NAMESPACE: &str = "urn:isobroker:excerpt";

/// A document whose root has this name, and the attributes and content that `fill` gives it.
pub(super) fn document(name: &str, fill: impl FnOnce(Tag<'_>)) -> Document {
    let mut xml = XmlWriter::fragment();
    fill(xml.tag(&format!("excerpt:{name}")).attr("xmlns:excerpt", NAMESPACE));
    Document::new(Fragment::trusted(xml.finish()), None)
}

/// The elements, one after the other, each with its namespaces.
pub(super) fn copied<'a>(elements: impl IntoIterator<Item = Element<'a>>) -> String {
    let mut xml = XmlWriter::fragment();
    elements.into_iter().for_each(|element| element.write(&mut xml));
    xml.finish()
}

/// Versions of one standard differ in the case of their names.
pub(super) fn is_among(element: Element<'_>, names: &[&str]) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(element.name()))
}

/// The text of the first child with one of these names, tried in order.
pub(super) fn text_among(element: Element<'_>, names: &[&str]) -> Option<String> {
    names
        .iter()
        .find_map(|name| element.children().filter(|child| is_among(*child, &[name])).find_map(Element::text))
        .map(String::from)
}

/// Resolves an address against the URL of its document.
pub(super) fn resolved(address: &str, base: Option<&str>) -> String {
    let joined = base.and_then(|base| url::Url::parse(base).ok()?.join(address).ok());
    joined.map_or_else(|| address.to_owned(), String::from)
}
