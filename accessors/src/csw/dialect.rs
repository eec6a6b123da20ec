//! The requests that we send.

use isobroker_model::formats::Detail;
use isobroker_model::xml::{XmlWriter, ns};
use url::Url;

use super::constraint::{Constraint, Pasted};
use crate::Request;
use crate::http::with_parameters;

/// Protocol parameters that are removed from a pasted URL.
const KEYS: [&str; 17] = [
    "service",
    "request",
    "version",
    "acceptVersions",
    "sections",
    "typeNames",
    "elementSetName",
    "resultType",
    "outputSchema",
    "outputFormat",
    "startPosition",
    "maxRecords",
    "namespace",
    "sortBy",
    "constraint",
    "constraintLanguage",
    "constraint_language_version",
];

pub(super) fn bare(endpoint: &Url) -> Url {
    with_parameters(endpoint, &KEYS, &[])
}

pub(super) fn url(endpoint: &Url, operation: &str, parameters: &[(&str, &str)]) -> Url {
    with_parameters(
        endpoint,
        &KEYS,
        &[&[("service", "CSW"), ("version", "2.0.2"), ("request", operation)], parameters].concat(),
    )
}

/// One way of asking a server for its records.
#[derive(Clone, Debug)]
pub(super) struct Dialect {
    pub(super) endpoint: Url,
    pub(super) by_id: Url,
    pub(super) post: bool,
    pub(super) schema: String,
    pub(super) type_name: &'static str,
    /// Whether to ask for identifier order, without which pages may repeat and skip records.
    pub(super) sorted: bool,
    /// Another sort order: the property's name for each type name, and whether the order is descending.
    pub(super) order: Option<([&'static str; 2], bool)>,
    pub(super) constraint: Option<Constraint>,
    /// Above 1, the server is asked to search its own federation too.
    pub(super) hops: u32,
    /// The constraint in the configured address. It is sent in place of any other.
    pub(super) pasted: Option<Pasted>,
    /// Set if this dialect only lists the remaining records. They are then fetched in the richer dialect if possible.
    pub(super) richer: Option<Box<Dialect>>,
}

impl Dialect {
    pub(super) fn is_dublin_core(&self) -> bool {
        self.schema == ns::CSW
    }

    /// The dialect that finds the records that this dialect cannot return.
    pub(super) fn in_dublin_core(&self) -> Self {
        let richer = Some(Box::new(self.clone()));
        Self { schema: ns::CSW.to_owned(), type_name: "csw:Record", richer, ..self.clone() }
    }

    pub(super) fn page(&self, position: u64, size: usize, detail: Detail) -> Request {
        let elements = match detail {
            Detail::Brief => "brief",
            Detail::Summary => "summary",
            Detail::Full => "full",
        };
        let position = position.to_string();
        let size = size.to_string();
        let mut parameters = vec![
            ("resultType", "results"),
            ("outputSchema", &*self.schema),
            ("startPosition", &position),
            ("maxRecords", &size),
        ];
        let (names, is_descending) = self.order.unwrap_or((["dc:identifier", "apiso:Identifier"], false));
        let sort_key = names[usize::from(self.type_name != "csw:Record")];
        let hops = self.hops.to_string();
        if !self.post {
            let namespaces = format!(
                "xmlns(csw={}),xmlns(gmd={}),xmlns(dc={}),xmlns(apiso={})",
                ns::CSW,
                ns::GMD,
                ns::DC,
                ns::APISO
            );
            let sort = format!("{sort_key}:{}", if is_descending { "D" } else { "A" });
            parameters.extend([
                ("typeNames", self.type_name),
                ("elementSetName", elements),
                ("namespace", &namespaces),
            ]);
            if self.sorted {
                parameters.push(("sortBy", &*sort));
            }
            if self.hops > 1 {
                parameters.extend([("distributedSearch", "TRUE"), ("hopCount", &hops)]);
            }
            let filter = self.constraint.as_ref().map(|constraint| {
                let mut xml = XmlWriter::fragment();
                constraint.write_filter(&mut xml);
                xml.finish()
            });
            let pasted = self.pasted.as_ref().map(|pasted| (pasted.language(), &pasted.text));
            if let Some((language, text)) = pasted.or(filter.as_ref().map(|filter| ("FILTER", filter))) {
                parameters.extend([
                    ("constraintLanguage", language),
                    ("constraint_language_version", "1.1.0"),
                    ("constraint", text),
                ]);
            }
            return Request::get(url(&self.endpoint, "GetRecords", &parameters));
        }
        let mut xml = XmlWriter::document();
        let root = xml
            .tag("csw:GetRecords")
            .declare(&["csw", "ogc", "dc", "dct", "gmd", "apiso"])
            .attr("service", "CSW")
            .attr("version", "2.0.2");
        parameters.into_iter().fold(root, |root, (name, value)| root.attr(name, value)).with(|xml| {
            if self.hops > 1 {
                xml.tag("csw:DistributedSearch").attr("hopCount", self.hops).empty();
            }
            xml.tag("csw:Query").attr("typeNames", self.type_name).with(|xml| {
                xml.tag("csw:ElementSetName").text(elements);
                if let Some(pasted) = &self.pasted {
                    xml.tag("csw:Constraint").attr("version", "1.1.0").with(|xml| pasted.write(xml));
                } else if let Some(constraint) = &self.constraint {
                    xml.tag("csw:Constraint")
                        .attr("version", "1.1.0")
                        .with(|xml| constraint.write_filter(xml));
                }
                if self.sorted {
                    xml.nest(&["ogc:SortBy", "ogc:SortProperty"], |xml| {
                        xml.tag("ogc:PropertyName").text(sort_key);
                        xml.tag("ogc:SortOrder").text(if is_descending { "DESC" } else { "ASC" });
                    });
                }
            });
        });
        Request::post_xml(self.endpoint.clone(), xml.finish())
    }

    /// `GetRecordById` as a GET request.
    pub(super) fn link(&self, identifiers: &str) -> Url {
        url(
            &self.by_id,
            "GetRecordById",
            &[("id", identifiers), ("elementSetName", "full"), ("outputSchema", &self.schema)],
        )
    }

    pub(super) fn records(&self, identifiers: &[String]) -> Request {
        // In a GET request a comma separates identifiers.
        if !identifiers.iter().any(|identifier| identifier.contains(',')) {
            return Request::get(self.link(&identifiers.join(",")));
        }
        let mut xml = XmlWriter::document();
        let root =
            xml.tag("csw:GetRecordById").declare(&["csw"]).attr("service", "CSW").attr("version", "2.0.2");
        root.attr("outputSchema", &self.schema).with(|xml| {
            xml.each("csw:Id", identifiers);
            xml.tag("csw:ElementSetName").text("full");
        });
        Request::post_xml(self.endpoint.clone(), xml.finish())
    }
}
