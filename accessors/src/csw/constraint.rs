//! The filters that we send, in OGC Filter Encoding 1.1.

use isobroker_model::xml::{XmlWriter, ns};
use jiff::Timestamp;
use url::Url;

/// The constraint of a `GetRecords` URL that the operator has given as the source's address.
#[derive(Clone, Debug)]
pub(super) struct Pasted {
    pub(super) text: String,
}

impl Pasted {
    pub(super) fn of(url: &Url) -> Option<Self> {
        let (_, text) = url.query_pairs().find(|(name, _)| name.eq_ignore_ascii_case("constraint"))?;
        let text = text.trim();
        let text = text
            .strip_prefix("<?xml")
            .and_then(|rest| rest.split_once("?>"))
            .map_or(text, |(_, rest)| rest.trim());
        (!text.is_empty()).then(|| Self { text: text.to_owned() })
    }

    fn is_filter(&self) -> bool {
        self.text.starts_with('<')
    }

    pub(super) fn language(&self) -> &'static str {
        if self.is_filter() { "FILTER" } else { "CQL_TEXT" }
    }

    pub(super) fn write(&self, xml: &mut XmlWriter) {
        if self.is_filter() { xml.verbatim(&self.text) } else { xml.tag("csw:CqlText").text(&self.text) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Constraint {
    And(Vec<Constraint>),
    Or(Vec<Constraint>),
    Not(Box<Constraint>),
    Compare {
        operator: &'static str,
        property: String,
        literal: String,
    },
    /// `part` holds no wildcard.
    Contains {
        property: String,
        part: String,
    },
    Box {
        property: String,
        corners: [[f64; 2]; 2],
        is_labelled: bool,
    },
}

impl Constraint {
    /// `None` if there is nothing to ask.
    pub(super) fn all(mut parts: Vec<Self>) -> Option<Self> {
        if parts.len() > 1 { Some(Self::And(parts)) } else { parts.pop() }
    }

    pub(super) fn any(mut parts: Vec<Self>) -> Option<Self> {
        if parts.len() > 1 { Some(Self::Or(parts)) } else { parts.pop() }
    }

    pub(super) fn modified_since(time: Timestamp, type_name: &str) -> Self {
        Self::Compare {
            operator: "ogc:PropertyIsGreaterThanOrEqualTo",
            property: if type_name == "csw:Record" { "dct:modified" } else { "apiso:Modified" }.to_owned(),
            literal: time.to_string(),
        }
    }

    /// Writes an `ogc:Filter` that declares its own namespaces.
    pub(super) fn write_filter(&self, xml: &mut XmlWriter) {
        xml.tag("ogc:Filter")
            .declare(&["ogc", "csw", "dc", "dct", "apiso", "ows"])
            .with(|xml| self.write(xml));
    }

    fn write(&self, xml: &mut XmlWriter) {
        match self {
            Self::And(parts) => xml.tag("ogc:And").with(|xml| parts.iter().for_each(|part| part.write(xml))),
            Self::Or(parts) => xml.tag("ogc:Or").with(|xml| parts.iter().for_each(|part| part.write(xml))),
            Self::Contains { property, part } => {
                let like = xml
                    .tag("ogc:PropertyIsLike")
                    .attr("wildCard", "%")
                    .attr("singleChar", "_")
                    .attr("escapeChar", "\\");
                like.attr("matchCase", false).with(|xml| {
                    xml.tag("ogc:PropertyName").text(property);
                    xml.tag("ogc:Literal").text(format_args!("%{part}%"));
                })
            }
            Self::Box { property, corners, is_labelled } => xml.tag("ogc:BBOX").with(|xml| {
                xml.tag("ogc:PropertyName").text(property);
                let envelope = xml.tag("gml:Envelope").attr("xmlns:gml", ns::GML_311);
                envelope.attr_if("srsName", is_labelled.then_some("urn:ogc:def:crs:EPSG::4326")).with(|xml| {
                    for (name, [first, second]) in
                        ["gml:lowerCorner", "gml:upperCorner"].into_iter().zip(corners)
                    {
                        xml.tag(name).text(format_args!("{first:.4} {second:.4}"));
                    }
                })
            }),
            Self::Not(inner) => xml.tag("ogc:Not").with(|xml| inner.write(xml)),
            Self::Compare { operator, property, literal } => xml.tag(operator).with(|xml| {
                xml.tag("ogc:PropertyName").text(property);
                xml.tag("ogc:Literal").text(literal);
            }),
        }
    }
}
