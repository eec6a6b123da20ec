//! Decides whether an original can be served as Dublin Core.

use crate::Record;
use crate::formats::descriptor::Edit;
use crate::formats::original::{insertion, states_identifier};
use crate::xml::{Element, XmlWriter, ns};

pub(super) fn csw_edits(_original: &str, root: Element<'_>, record: &Record) -> Option<Vec<Edit>> {
    let first_child = root.children().next()?;
    if root.namespace() != ns::CSW || root.name() != "Record" {
        return None;
    }
    if states_identifier(root, "identifier", record) {
        return Some(Vec::new());
    }
    let mut identifier = XmlWriter::fragment();
    identifier.tag("dc:identifier").declare(&["dc"]).text(&record.identifier);
    Some(vec![insertion(first_child, identifier.finish())])
}

pub(super) fn oai_edits(_original: &str, root: Element<'_>, _record: &Record) -> Option<Vec<Edit>> {
    let is_valid = root.namespace() == ns::OAI_DC
        && root.name() == "dc"
        && root.raw_text().trim_ascii().is_empty()
        && root.attributes().all(|(name, _)| name.ends_with(":schemaLocation"))
        && root.children().next().is_some()
        && root.children().all(is_simple_dublin_core);
    is_valid.then(Vec::new)
}

/// Whether `oai_dc` allows the element. Validating harvesters reject a whole page for one invalid element.
fn is_simple_dublin_core(element: Element<'_>) -> bool {
    const NAMES: &str = "title creator subject description publisher contributor date type format identifier \
                         source language relation coverage rights";
    let is_language_tag = |tag: &str| {
        tag.split('-')
            .all(|part| (1..=8).contains(&part.len()) && part.bytes().all(|it| it.is_ascii_alphanumeric()))
    };
    element.namespace() == ns::DC
        && NAMES.split(' ').any(|name| name == element.name())
        && element.children().next().is_none()
        && element.attributes().all(|(name, value)| name == "xml:lang" && is_language_tag(value))
}
