//! The filters that we send, in OGC Filter Encoding 1.1.

use isobroker_model::xml::XmlWriter;
use jiff::Timestamp;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Constraint {
    And(Vec<Constraint>),
    Not(Box<Constraint>),
    Compare { operator: &'static str, property: String, literal: String },
}

impl Constraint {
    /// `None` if there is nothing to ask.
    pub(super) fn all(mut parts: Vec<Self>) -> Option<Self> {
        if parts.len() > 1 { Some(Self::And(parts)) } else { parts.pop() }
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
            Self::Not(inner) => xml.tag("ogc:Not").with(|xml| inner.write(xml)),
            Self::Compare { operator, property, literal } => xml.tag(operator).with(|xml| {
                xml.tag("ogc:PropertyName").text(property);
                xml.tag("ogc:Literal").text(literal);
            }),
        }
    }
}
