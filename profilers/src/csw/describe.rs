//! DescribeRecord. OGC and ISO publish the schemas, so the response only refers to them.

use isobroker_model::query::Prefixes;
use isobroker_model::xml::{XmlWriter, ns};

use super::exception::Exception;
use super::request::{Lookup, Request, choice, record_type};

pub(super) const SCHEMA_LANGUAGES: [&str; 4] =
    ["http://www.w3.org/XML/Schema", ns::XS, "http://www.w3.org/TR/xmlschema-1/", "XMLSCHEMA"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RecordType {
    DublinCore,
    Iso,
}

/// Each type's namespaces, with their schemas below `http://schemas.opengis.net/`.
const COMPONENTS: [(RecordType, &str, &str); 3] = [
    (RecordType::DublinCore, ns::CSW, "csw/2.0.2/record.xsd"),
    (RecordType::Iso, ns::GMD, "iso/19139/20070417/gmd/gmd.xsd"),
    (RecordType::Iso, ns::SRV, "iso/19139/20070417/srv/1.0/srv.xsd"),
];

/// Each item of `names` is a type name with the namespace prefixes that are in scope for it.
pub(super) fn read(
    get: Lookup<'_>,
    names: impl Iterator<Item = (String, Prefixes)>,
) -> Result<Request, Exception> {
    choice(get, "schemaLanguage", &SCHEMA_LANGUAGES)?;
    let types = names.map(|(name, prefixes)| match prefixes.resolve(&name) {
        (None, _) => Err(Exception::invalid(
            "TypeName",
            format_args!("`{name}` has no namespace; write csw:Record or gmd:MD_Metadata"),
        )),
        _ if !name.contains(':') && record_type(&name, &prefixes).is_none() => Err(Exception::invalid(
            "TypeName",
            format_args!("`{name}` is not a type of this catalogue; write csw:Record or gmd:MD_Metadata"),
        )),
        _ => Ok(record_type(&name, &prefixes)),
    });
    let types = types.collect::<Result<Vec<_>, _>>()?;
    Ok(Request::DescribeRecord(if types.is_empty() {
        vec![RecordType::DublinCore, RecordType::Iso]
    } else {
        types.into_iter().flatten().collect()
    }))
}

pub(super) fn write(xml: &mut XmlWriter, types: &[RecordType]) {
    xml.tag("csw:DescribeRecordResponse").declare(&["csw"]).with(|xml| {
        for (_, namespace, location) in COMPONENTS.iter().filter(|(kind, ..)| types.contains(kind)) {
            let component = xml.tag("csw:SchemaComponent").attr("targetNamespace", namespace);
            component
                .attr_if("parentSchema", (*namespace == ns::SRV).then_some(ns::GMD))
                .attr("schemaLanguage", SCHEMA_LANGUAGES[0])
                .with(|xml| {
                    xml.tag("xs:schema")
                        .declare(&["xs"])
                        .attr("targetNamespace", namespace)
                        .attr("elementFormDefault", "qualified")
                        .with(|xml| {
                            xml.tag("xs:include")
                                .attr("schemaLocation", format_args!("http://schemas.opengis.net/{location}"))
                                .empty();
                        });
                });
        }
    });
}
