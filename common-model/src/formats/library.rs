//! [MODS](https://www.loc.gov/standards/mods/) and [MARCXML](https://www.loc.gov/standards/marcxml/),
//! as far as their fields map to Dublin Core.

use super::descriptor::{Descriptor, Match, Reader, XmlReader, is_below};
use super::{Format, dublin_core};
use crate::xml::Element;
use crate::{Record, is_global_identifier};

type Terms = Vec<(&'static str, String)>;

const MODS_NAMESPACE: &str = "http://www.loc.gov/mods/v3";
const MARC_NAMESPACE: &str = "http://www.loc.gov/MARC21/slim";

pub(super) static MODS: Descriptor = Descriptor {
    other_extensions: &["mods"],
    namespace: Some(MODS_NAMESPACE),
    has_namespace: |uri| is_below(uri, "http://www.loc.gov/mods"),
    richness: 1,
    ..Descriptor::new("MODS", Reader::Xml(MODS_READER))
};

pub(super) static MARCXML: Descriptor = Descriptor {
    other_extensions: &["marcxml"],
    namespace: Some(MARC_NAMESPACE),
    has_namespace: |uri| is_below(uri, MARC_NAMESPACE),
    richness: 1,
    ..Descriptor::new("MARCXML", Reader::Xml(MARC_READER))
};

const MODS_READER: XmlReader =
    XmlReader::new(is_mods_root, |root, warnings| read(root, Format::Mods, warnings).into());

const MARC_READER: XmlReader = XmlReader {
    recognise: Some(match_marc),
    ..XmlReader::new(is_marc_root, |root, warnings| read(root, Format::MarcXml, warnings).into())
};

fn is_mods_root(name: &str, namespace: &str) -> bool {
    name == "mods" && (namespace.is_empty() || namespace.contains("loc.gov/mods"))
}

fn is_marc_root(name: &str, namespace: &str) -> bool {
    name == "record" && (namespace.contains("MARC21/slim") || namespace.contains("marcxchange"))
}

fn match_marc(root: Element<'_>) -> Match {
    if is_marc_root(root.name(), root.namespace()) {
        Match::Name
    } else {
        Match::Content.only_if(root.child("datafield").is_some())
    }
}

fn read(root: Element<'_>, format: Format, warnings: &mut Vec<String>) -> Record {
    let terms = if format == Format::Mods { mods(root) } else { marc(root) };
    let mut record = dublin_core::read_terms(&terms, warnings);
    // Many records may link to one address, or share an ISSN or a call number.
    let doi = record.resource_identifiers.iter().find_map(|it| it.doi()).map(str::to_owned);
    if let Some(own) = doi.or_else(|| control_number(root, format)) {
        record.identifier = own;
    }
    record
}

/// The catalogue's own number for the record. MARC writes its agency before it, in brackets.
fn control_number(root: Element<'_>, format: Format) -> Option<String> {
    if format == Format::Mods {
        return root.child("recordInfo")?.text_of("recordIdentifier");
    }
    let number = control_field(root, "001")?.text()?;
    Some(match control_field(root, "003").and_then(Element::text) {
        Some(agency) if !is_global_identifier(&number) => format!("({agency}){number}"),
        _ => number.into_owned(),
    })
}

fn control_field<'a>(root: Element<'a>, tag: &str) -> Option<Element<'a>> {
    root.all("controlfield").find(|field| field.attribute("tag") == Some(tag))
}

fn joined<'a>(elements: impl Iterator<Item = Element<'a>>, separator: &str) -> String {
    elements.filter_map(Element::text).collect::<Vec<_>>().join(separator)
}

/// `creator` if the MARC relator codes or terms name a creator or are missing, else `contributor`.
fn term_of_role(role: &str) -> &'static str {
    const CREATOR_ROLES: [&str; 10] =
        ["aut", "author", "auteur", "autor", "cre", "creator", "ctg", "cartographer", "pht", "photographer"];
    let role = role.to_lowercase();
    let is_creator =
        role.is_empty() || role.split(|c: char| !c.is_alphabetic()).any(|word| CREATOR_ROLES.contains(&word));
    if is_creator { "creator" } else { "contributor" }
}

fn mods_title(info: Element<'_>) -> String {
    let is_elided = info.text_of("nonSort").is_some_and(|article| article.ends_with(['\'', '’', '-']));
    let main = joined(info.all("nonSort").chain(info.all("title")), if is_elided { "" } else { " " });
    [Some(main), info.text_of("subTitle")].into_iter().flatten().collect::<Vec<_>>().join(": ")
}

fn mods_name(name: Element<'_>) -> String {
    let parts =
        |kind: Option<&'static str>| name.all("namePart").filter(move |part| part.attribute("type") == kind);
    let whole = joined(parts(None).chain(parts(Some("family"))).chain(parts(Some("given"))), ", ");
    if whole.is_empty() { name.text_of("displayForm").unwrap_or_default() } else { whole }
}

fn mods(root: Element<'_>) -> Terms {
    let mut terms = Terms::new();
    for element in root.children() {
        let text = || element.text().unwrap_or_default().into_owned();
        let mut each = |names: &[(&str, &'static str)]| {
            for inner in element.descendants() {
                let term = names.iter().find(|(name, _)| *name == inner.name());
                terms.extend(term.zip(inner.text()).map(|((_, term), text)| (*term, text.into_owned())));
            }
        };
        match element.name() {
            "originInfo" => each(&[
                ("publisher", "publisher"),
                ("dateIssued", "issued"),
                ("dateCreated", "created"),
                ("dateModified", "modified"),
                ("dateOther", "date"),
            ]),
            "subject" => each(&[
                ("topic", "subject"),
                ("namePart", "subject"),
                ("geographic", "spatial"),
                ("temporal", "temporal"),
                ("country", "spatial"),
                ("state", "spatial"),
                ("city", "spatial"),
            ]),
            "language" => each(&[("languageTerm", "language")]),
            "physicalDescription" => each(&[("internetMediaType", "format"), ("form", "format")]),
            "location" => each(&[("url", "identifier")]),
            "recordInfo" => each(&[("recordIdentifier", "identifier")]),
            "titleInfo"
                if element.attribute("type").is_some()
                    && root.all("titleInfo").any(|it| it.attribute("type").is_none()) =>
            {
                terms.push(("alternative", mods_title(element)))
            }
            "titleInfo" => terms.push(("title", mods_title(element))),
            "name" => {
                let role = joined(element.descendants().filter(|it| it.name() == "roleTerm"), " ");
                terms.push((term_of_role(&role), mods_name(element)));
            }
            "abstract" | "tableOfContents" => terms.push(("description", text())),
            "typeOfResource" | "genre" => terms.push(("type", text())),
            "classification" => terms.push(("subject", text())),
            "identifier" if element.attribute("invalid").is_none() => terms.push(("identifier", text())),
            "accessCondition" => terms.push(("rights", text())),
            "relatedItem" => terms.extend(
                element
                    .child("titleInfo")
                    .map(mods_title)
                    .or_else(|| element.text_of("identifier"))
                    .map(|name| ("relation", name)),
            ),
            _ => {}
        }
    }
    terms
}

/// Tags, the subfields that are joined, and the term that they give.
const MARC_FIELDS: [(&[&str], &str, &str); 17] = [
    (&["245"], "abnp", "title"),
    (&["246"], "ab", "alternative"),
    (&["100", "110", "111"], "ab", "creator"),
    (&["260", "264"], "b", "publisher"),
    (&["260", "264", "269"], "c", "issued"),
    (&["773"], "y", "date"),
    (&["520"], "ab", "description"),
    (&["600", "610", "611", "630", "650", "653", "695"], "a", "subject"),
    (&["651", "522"], "a", "spatial"),
    (&["041"], "a", "language"),
    (&["020", "022", "024"], "a", "identifier"),
    (&["856"], "u", "identifier"),
    (&["856"], "q", "format"),
    (&["655"], "a", "type"),
    (&["506"], "a", "accessrights"),
    (&["540"], "a", "rights"),
    (&["773", "787"], "tp", "relation"),
];

fn marc(root: Element<'_>) -> Terms {
    let mut terms = Terms::new();
    for field in root.all("datafield") {
        let tag = field.attribute("tag").unwrap_or_default();
        let value = |codes: &str| {
            let wanted = field
                .all("subfield")
                .filter(|it| it.attribute("code").is_some_and(|code| codes.contains(code)));
            without_punctuation(&joined(wanted, " ")).to_owned()
        };
        match (tag, field.attribute("ind2")) {
            // The address of something else, such as a review or a table of contents.
            ("856", Some("2")) => {
                terms.push(("relation", value("u")));
                continue;
            }
            // Distribution, manufacture and copyright are not publication.
            ("264", Some("2" | "3" | "4")) => continue,
            _ => {}
        }
        terms.extend(
            MARC_FIELDS
                .iter()
                .filter(|(tags, ..)| tags.contains(&tag))
                .map(|(_, codes, term)| (*term, value(codes))),
        );
        match tag {
            "700" | "710" | "711" | "720" => {
                terms.push((term_of_role(&value("e4")), value("ab")));
            }
            "034" => {
                if let [Some(west), Some(east), Some(north), Some(south)] =
                    ["d", "e", "f", "g"].map(|code| degrees(&value(code)))
                {
                    terms
                        .push(("spatial", format!("west={west}; south={south}; east={east}; north={north}")));
                }
            }
            _ => {}
        }
    }
    // The record of a conference has its name and no title.
    let has_title = terms.iter().any(|(term, value)| *term == "title" && !value.is_empty());
    let heading = ["130", "240", "111"].into_iter().filter(|_| !has_title).find_map(|tag| {
        let field = root.all("datafield").find(|field| field.attribute("tag") == Some(tag))?;
        field.all("subfield").find(|it| it.attribute("code") == Some("a"))?.text()
    });
    if let Some(heading) = heading.as_deref().map(without_punctuation) {
        terms.retain(|(term, value)| *term != "creator" || value != heading);
        terms.push(("title", heading.to_owned()));
    }
    let fixed = control_field(root, "008").map(Element::raw_text).unwrap_or_default();
    if !terms.iter().any(|(term, value)| *term == "issued" && !value.is_empty()) {
        terms.extend(
            fixed
                .get(7..11)
                .filter(|year| year.parse::<u16>().is_ok())
                .map(|year| ("issued", year.to_owned())),
        );
    }
    terms.extend(fixed.get(35..38).map(|language| ("language", language.to_owned())));
    let kind = match root.child("leader").and_then(|leader| leader.raw_text().chars().nth(6)) {
        Some('a' | 't') => "text",
        Some('e' | 'f') => "map",
        Some('k') => "image",
        // A computer file; field 008 says whether it is a program.
        Some('m') if fixed.get(26..27) == Some("b") => "software",
        Some('m') => "dataset",
        _ => "",
    };
    terms.push(("type", kind.to_owned()));
    terms
}

/// Removes the punctuation that cataloguers put between subfields. The dot of an initial is kept.
fn without_punctuation(text: &str) -> &str {
    let text = text.trim_end_matches([' ', '/', ':', ';', ',', '=']);
    let ends_in_word =
        |rest: &&str| rest.chars().rev().take_while(|c| c.is_alphanumeric() || "])".contains(*c)).count() > 2;
    text.strip_suffix('.').filter(ends_in_word).unwrap_or(text)
}

/// A coordinate of field 034: `W0793000`, `N045.5` or a signed number.
fn degrees(written: &str) -> Option<f64> {
    let digits = written.trim_start_matches(['N', 'S', 'E', 'W', '+', '-']);
    let part = |range: std::ops::Range<usize>| digits.get(range)?.parse::<f64>().ok();
    let size = match digits.find('.').unwrap_or(digits.len()) {
        7 => part(0..3)? + part(3..5)? / 60.0 + part(5..digits.len())? / 3600.0,
        5 => part(0..3)? + part(3..digits.len())? / 60.0,
        _ => crate::text::number(digits)?,
    };
    Some(if written.starts_with(['S', 'W', '-']) { -size } else { size })
}
