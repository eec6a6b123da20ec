use std::fmt::Display;

use crate::formats::Detail;
use crate::model::dedup;
use crate::uri::valid_iri;
use crate::xml::{XmlWriter, ns};
use crate::{BoundingBox, DateKind, Licence, Party, Record, Role, Text};

/// `csw:BriefRecord`, `csw:SummaryRecord` or `csw:Record`. The first two fix the order of their elements.
pub(in crate::formats) fn write_csw(xml: &mut XmlWriter, record: &Record, detail: Detail) {
    let name = match detail {
        Detail::Brief => "csw:BriefRecord",
        Detail::Summary => "csw:SummaryRecord",
        Detail::Full => "csw:Record",
    };
    xml.tag(name).declare(&super::CSW_PREFIXES).with(|xml| {
        xml.tag("dc:identifier").text(&record.identifier);
        xml.tag("dc:title").text(record.title.as_str());
        xml.each("dc:type", type_term(record));
        if detail > Detail::Brief {
            for keyword in &record.keywords {
                let scheme = keyword.thesaurus.as_ref().and_then(|thesaurus| thesaurus.uri.as_deref());
                xml.tag("dc:subject").attr_if("scheme", scheme.map(valid_iri)).text(keyword.text.as_str());
            }
            xml.each("dc:subject", record.topics.iter().map(|topic| topic.code()));
            xml.each("dc:format", formats(record));
            xml.each("dc:relation", relations(record));
            xml.each("dct:modified", record.modified);
            xml.each("dct:abstract", record.summary.original());
        }
        if detail == Detail::Full {
            qualified_details(xml, record);
        }
        for BoundingBox { west, south, east, north } in record.footprint.bounds() {
            xml.tag("ows:BoundingBox").attr("crs", "urn:ogc:def:crs:EPSG::4326").attr("dimensions", 2).with(
                |xml| {
                    xml.tag("ows:LowerCorner").text(format_args!("{south} {west}"));
                    xml.tag("ows:UpperCorner").text(format_args!("{north} {east}"));
                },
            );
        }
    });
}

fn qualified_details(xml: &mut XmlWriter, record: &Record) {
    xml.each(
        "dct:alternative",
        record.alternate_titles.iter().flat_map(Text::values).chain(record.title.values().skip(1)),
    );
    plain_details(xml, record);
    xml.each("dct:created", record.dates_of(DateKind::Creation));
    xml.each("dct:issued", record.dates_of(DateKind::Publication));
    xml.each("dct:isPartOf", &record.parent);
    xml.each("dct:spatial", record.places.iter().map(|place| &place.code));
    xml.each("dct:temporal", &record.periods);
    let endpoints =
        record.service.iter().flat_map(|service| &service.operations).flat_map(|it| &it.endpoints);
    let mut references: Vec<_> =
        record.links.iter().chain(endpoints).map(|link| (link.protocol.as_deref(), &link.url)).collect();
    references
        .extend(record.thumbnails.iter().map(|link| (Some("WWW:LINK-1.0-http--image-thumbnail"), &link.url)));
    dedup(&mut references);
    for (protocol, url) in references {
        xml.tag("dct:references").attr_if("scheme", protocol.map(valid_iri)).text(url);
    }
}

/// Writes `oai_dc:dc`: the fifteen Dublin Core elements, with every translation.
pub(in crate::formats) fn write_oai(xml: &mut XmlWriter, record: &Record) {
    let location = format!("{} http://www.openarchives.org/OAI/2.0/oai_dc.xsd", ns::OAI_DC);
    xml.tag("oai_dc:dc").declare(&["oai_dc", "dc", "xsi"]).attr("xsi:schemaLocation", location).with(|xml| {
        let mut translated = |name: &str, text: &Text| {
            for version in text.versions() {
                let language = version.language.or(record.language);
                xml.tag(name).attr_if("xml:lang", language.as_ref().map(|it| it.tag())).text(&version.value);
            }
        };
        translated("dc:title", &record.title);
        record.alternate_titles.iter().for_each(|title| translated("dc:title", title));
        translated("dc:description", &record.summary);
        record.keywords.iter().for_each(|keyword| translated("dc:subject", &keyword.text));
        xml.each("dc:subject", record.topics.iter().map(|topic| topic.code()));
        xml.each("dc:type", type_term(record));
        xml.each("dc:format", formats(record));
        xml.tag("dc:identifier").text(&record.identifier);
        let codes = record.resource_identifiers.iter().map(|identifier| &identifier.code);
        let identifiers: Vec<_> = codes.filter(|code| **code != record.identifier).collect();
        xml.each("dc:identifier", &identifiers);
        plain_details(xml, record);
        xml.each("dc:relation", relations(record));
        xml.each(
            "dc:relation",
            record.links.iter().map(|link| &link.url).filter(|url| !identifiers.contains(url)),
        );
        xml.each("dc:coverage", record.places.iter().map(|place| &place.code));
        xml.each("dc:coverage", &record.periods);
        for BoundingBox { west, south, east, north } in record.footprint.bounds() {
            let dcmi_box =
                format_args!("northlimit={north}; eastlimit={east}; southlimit={south}; westlimit={west}");
            xml.tag("dc:coverage").text(dcmi_box);
        }
    });
}

/// The elements that are the same in `csw:Record` and `oai_dc:dc`.
fn plain_details(xml: &mut XmlWriter, record: &Record) {
    let mut names = |element, test: fn(&Role) -> bool| {
        let mut names: Vec<_> = record.parties_where(test).filter_map(Party::name).collect();
        dedup(&mut names);
        xml.each(element, names);
    };
    names("dc:creator", Role::is_creator);
    names("dc:publisher", |role| *role == Role::Publisher);
    names("dc:contributor", Role::is_contributor);
    xml.each("dc:contributor", record.credits.iter().map(Text::as_str));
    xml.each("dc:date", record.reference_date().or(record.modified));
    xml.each("dc:source", record.lineage.original());
    let languages = if record.resource_languages.is_empty() {
        record.language.as_slice()
    } else {
        &record.resource_languages
    };
    xml.each("dc:language", languages.iter().map(|language| language.code()));
    let constraints = &record.constraints;
    xml.each("dc:rights", constraints.access.iter().map(|restriction| restriction.code()));
    xml.each(
        "dc:rights",
        constraints.access_notes.iter().chain(constraints.conditions()).map(Licence::label),
    );
}

fn type_term(record: &Record) -> Option<&str> {
    record.type_terms.first().map(String::as_str).or(record.resource_type.as_ref().map(|kind| kind.code()))
}

fn formats(record: &Record) -> Vec<impl Display> {
    let mut names: Vec<_> = record.formats.iter().map(|format| &format.name).collect();
    dedup(&mut names);
    names
}

fn relations(record: &Record) -> Vec<impl Display> {
    let mut related = Vec::new();
    record.for_each_related(|name| related.push(name));
    dedup(&mut related);
    related
}
