//! CERIF XML, flat or nested, as flat rows.

use super::vocabulary::{MEASUREMENT_SCHEME, ROLE_SCHEME};
use crate::Language;
use crate::xml::{Element, XmlWriter};

pub(super) const FEDERATED_ID: &str = "cfFedId";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Field {
    pub(super) name: Box<str>,
    pub(super) value: Box<str>,
    pub(super) language: Option<Language>,
    pub(super) is_translation: bool,
}

impl Field {
    fn plain(name: &str, value: &str) -> Self {
        Self { name: name.into(), value: value.into(), language: None, is_translation: false }
    }

    /// The entity that the field points to, and which end it is in a link of an entity to its own kind.
    pub(super) fn target(&self) -> Option<(&str, Option<u8>)> {
        let end = self.name.bytes().next_back().filter(|end| matches!(end, b'1' | b'2'));
        let kind = self.name.trim_end_matches(['1', '2']).strip_suffix("Id")?;
        (!matches!(kind, "cfClass" | "cfClassScheme" | "cfFed" | "cfFedId" | "cfInst")).then_some((kind, end))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub(super) table: Box<str>,
    pub(super) fields: Vec<Field>,
}

impl Row {
    pub(super) fn value(&self, name: &str) -> Option<&str> {
        self.fields.iter().find(|field| *field.name == *name).map(|field| &*field.value)
    }

    pub(super) fn is_link(&self) -> bool {
        is_link(&self.table)
    }

    /// Whether a link is never followed back from this end. Thousands of records may share a thesaurus
    /// or a publisher, and reading one must not walk the links of all the others.
    pub(super) fn only_leads_to(&self, end: &Field) -> bool {
        match self.table.ends_with("_Meas").then(|| self.value("cfClassSchemeId")).flatten() {
            Some(MEASUREMENT_SCHEME) => matches!(&*end.name, "cfMeasId" | "cfMeasId2"),
            Some(ROLE_SCHEME) => matches!(&*end.name, "cfOrgUnitId" | "cfPersId"),
            _ => false,
        }
    }

    /// The entity that a row other than a link describes: `cfResProd` for `cfResProdName` too.
    pub(super) fn subject(&self) -> Option<(&str, String)> {
        let ids = self.fields.iter().filter_map(|field| Some((field.name.strip_suffix("Id")?, &field.value)));
        let (kind, id) =
            ids.filter(|(kind, _)| self.table.starts_with(kind)).max_by_key(|(kind, _)| kind.len())?;
        Some((kind, if kind == "cfClass" { self.class_key()? } else { id.to_string() }))
    }

    /// A class is known only within its scheme.
    pub(super) fn class_key(&self) -> Option<String> {
        Some(format!("{}\n{}", self.value("cfClassSchemeId").unwrap_or_default(), self.value("cfClassId")?))
    }

    /// The names come from parsed XML, and so are valid.
    pub(super) fn write(&self, xml: &mut XmlWriter) {
        xml.tag(&self.table).with(|xml| {
            for field in &self.fields {
                let tag =
                    xml.tag(&field.name).attr_if("cfLangCode", field.language.as_ref().map(Language::tag));
                tag.attr_if("cfTrans", field.is_translation.then_some("h")).text(&field.value);
            }
        });
    }
}

fn is_link(table: &str) -> bool {
    table.contains('_') || table == FEDERATED_ID
}

/// The rows of a CERIF document, whose links may point into other documents.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    pub(super) rows: Vec<Row>,
    size: usize,
}

impl Tables {
    /// The size in bytes of the XML that the rows were read from.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Adds a child of the root.
    pub(in crate::formats) fn add(&mut self, element: Element<'_>) {
        self.size += element.range().len();
        self.add_row(element, None);
    }

    /// `owner` is the id field of the entity that the element is nested in.
    fn add_row(&mut self, element: Element<'_>, owner: Option<&Field>) {
        let table = element.name();
        let own_id = format!("{table}Id");
        let has_children = |element: &Element<'_>| element.children().next().is_some();
        let (groups, leaves): (Vec<_>, Vec<_>) = element.children().partition(has_children);
        let mut fields: Vec<_> = read_fields(leaves);
        // The attributes that were proposed for products.
        for name in ["cfCopyright", "cfUseLimit", "cfLangCode", "cfCharSet"] {
            fields.extend(element.attribute(name).map(|value| Field::plain(name, value)));
        }
        if let Some(owner) = owner {
            let has = |end: &str| fields.iter().any(|field| *field.name == format!("{}{end}", owner.name));
            let end = if has("2") {
                "1"
            } else if has("1") {
                "2"
            } else {
                ""
            };
            if !has(end) {
                fields.push(Field::plain(&format!("{}{end}", owner.name), &owner.value));
            }
        }
        let id = fields.iter().find(|field| *field.name == own_id).filter(|_| !is_link(table)).cloned();
        let mut nested = Vec::new();
        for group in groups {
            let is_row = is_link(group.name()) || (group.name() == "cfClass" && table == "cfClassScheme");
            match group.name() {
                "cfFedId_Class" if fields.iter().any(|field| &*field.name == "cfClassId") => {}
                _ if is_row && id.is_some() => nested.push(group),
                name if is_row && name != "cfFedId_Class" => {}
                _ => fields.extend(read_fields(group.children().filter(|it| !has_children(it)).collect())),
            }
        }
        fields.shrink_to_fit();
        self.rows.push(Row { table: table.into(), fields });
        nested.into_iter().for_each(|group| self.add_row(group, id.as_ref()));
    }
}

fn read_fields(mut leaves: Vec<Element<'_>>) -> Vec<Field> {
    // Before 1.4 the language and the kind of translation were elements beside the text.
    let is_beside = leaves.iter().any(|leaf| leaf.name() == "cfTrans");
    let beside: Vec<_> = leaves
        .extract_if(.., |leaf| is_beside && matches!(leaf.name(), "cfLangCode" | "cfTrans"))
        .take(2)
        .collect();
    let fields = leaves.into_iter().filter_map(|leaf| {
        let shared =
            |name| beside.iter().find(|it| it.name() == name && !leaf.name().ends_with("Id"))?.text();
        let property = |name| leaf.attribute(name).map(Into::into).or_else(|| shared(name));
        Some(Field {
            name: leaf.name().into(),
            value: leaf.text()?.into(),
            language: property("cfLangCode").and_then(|code| Language::parse(&code)),
            is_translation: property("cfTrans").is_some_and(|kind| !kind.eq_ignore_ascii_case("o")),
        })
    });
    fields.collect()
}
