//! Looks into XML by local names. Each function fails the test if the XML is not well formed.

use roxmltree::{Document, Node};

#[track_caller]
fn each<T>(xml: &str, name: &str, read: impl Fn(Node<'_, '_>) -> T) -> Vec<T> {
    let document = Document::parse(xml).unwrap_or_else(|error| panic!("{error} in:\n{xml}"));
    document.descendants().filter(|node| node.tag_name().name() == name).map(read).collect()
}

/// The text in each element of that name.
#[track_caller]
pub(crate) fn texts(xml: &str, name: &str) -> Vec<String> {
    each(xml, name, |element| {
        element.descendants().filter(Node::is_text).filter_map(|node| node.text()).map(str::trim).collect()
    })
}

/// An attribute of the first element of that name.
#[track_caller]
pub(crate) fn attribute(xml: &str, element: &str, name: &str) -> String {
    let values = each(xml, element, |element| {
        element.attributes().find(|it| it.name() == name).map(|it| it.value().to_owned())
    });
    values.into_iter().next().flatten().unwrap_or_else(|| panic!("no {element}/@{name} in:\n{xml}"))
}
