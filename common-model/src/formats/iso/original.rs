//! Prepares an original for clients that know only plain ISO 19139.

use crate::Record;
use crate::formats::descriptor::Edit;
use crate::formats::original::{insertion, states_identifier};
use crate::xml::{Element, XmlWriter, ns};

pub(super) fn is_ready(original: &str, record: &Record) -> bool {
    let Some((start_tag, content)) = original.split_once('>') else { return false };
    let usual_root = |prefix: &str, name: &str| {
        let declaration = format!("xmlns:{prefix}=\"{}\"", ns::conventional(prefix).unwrap_or_default());
        start_tag.starts_with(&format!("<{prefix}:{name}")) && start_tag.contains(&declaration)
    };
    (usual_root("gmd", "MD_Metadata") || usual_root("gmi", "MI_Metadata"))
        && content.contains(&format!(">{}<", record.identifier))
}

/// Inserts the identifier that we assigned, and gives the classes of a national profile their ISO names.
pub(super) fn edits(original: &str, root: Element<'_>, record: &Record) -> Option<Vec<Edit>> {
    let first_child = root.children().next()?;
    if root.children().all(|child| child.namespace() != ns::GMD) {
        return None;
    }
    let mut edits = Vec::new();
    if ![ns::GMD, ns::GMI].contains(&root.namespace()) {
        root.descendants().try_for_each(|element| rename_to_iso(original, element, &mut edits))?;
    }
    if !states_identifier(root, "fileIdentifier", record) {
        let mut identifier = XmlWriter::fragment();
        identifier.tag("gmd:fileIdentifier").declare(&["gmd", "gco"]).with(|xml| {
            xml.tag("gco:CharacterString").text(&record.identifier);
        });
        edits.push(match root.child("fileIdentifier") {
            Some(stated) => (stated.range(), identifier.finish()),
            None => insertion(first_child, identifier.finish()),
        });
    }
    Some(edits)
}

/// Gives the root, or a class that names its ISO base in `gco:isoType`, the name of that base.
fn rename_to_iso(original: &str, element: Element<'_>, edits: &mut Vec<Edit>) -> Option<()> {
    let stated = element.attribute("isoType").and_then(|name| name.rsplit(':').next());
    let base = match stated {
        _ if element.parent().is_none() => "MD_Metadata",
        Some(base) if base.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_') => {
            base.trim_end_matches("_Type")
        }
        _ => return Some(()),
    };
    let prefix = if base.starts_with("SV_") { "srv" } else { "gmd" };
    let declaration = match element.resolve_prefix(Some(prefix)) {
        None => format!(" xmlns:{prefix}=\"{}\"", ns::conventional(prefix)?),
        Some(bound) if Some(bound) == ns::conventional(prefix) => String::new(),
        Some(_) => return None,
    };
    let range = element.range();
    let text = original.get(range.clone()).filter(|_| !base.is_empty())?;
    let name_end = text.find(|c: char| c.is_whitespace() || c == '/' || c == '>')?;
    edits.push((range.start + 1..range.start + name_end, format!("{prefix}:{base}{declaration}")));
    if !text.ends_with("/>") {
        edits.push((range.start + text.rfind("</")?..range.end, format!("</{prefix}:{base}>")));
    }
    Some(())
}
