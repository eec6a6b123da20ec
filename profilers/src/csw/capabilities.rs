//! GetCapabilities.

use isobroker_model::Language;
use isobroker_model::query::{Group, Property};
use isobroker_model::uri::valid_iri;
use isobroker_model::xml::{XmlWriter, ns};

use super::describe::SCHEMA_LANGUAGES;
use super::output::{self, ELEMENT_SETS};
use super::request::{
    CONSTRAINT_LANGUAGES, GetCapabilities, OUTPUT_FORMATS, READ_OPERATIONS, RESULT_TYPES, TYPE_NAMES,
    WRITE_OPERATIONS,
};
use super::{PATH, VERSION, inspire};
use crate::{ServiceInfo, Site};

const GEOMETRIES: [&str; 4] = ["gml:Envelope", "gml:Point", "gml:LineString", "gml:Polygon"];
const SPATIAL_OPERATORS: [&str; 11] = [
    "BBOX",
    "Beyond",
    "Contains",
    "Crosses",
    "Disjoint",
    "DWithin",
    "Equals",
    "Intersects",
    "Overlaps",
    "Touches",
    "Within",
];
const COMPARISONS: [&str; 9] = [
    "Between",
    "EqualTo",
    "GreaterThan",
    "GreaterThanEqualTo",
    "LessThan",
    "LessThanEqualTo",
    "Like",
    "NotEqualTo",
    "NullCheck",
];

pub(super) fn write(xml: &mut XmlWriter, site: &Site, base: &str, request: &GetCapabilities) {
    let language = site.service.language(request.language.as_deref());
    let wanted = |section: &str| {
        request.sections.is_empty()
            || request
                .sections
                .iter()
                .any(|it| it.eq_ignore_ascii_case(section) || it.eq_ignore_ascii_case("All"))
    };
    let root =
        xml.tag("csw:Capabilities").declare(&["csw", "ows", "ogc", "xlink", "gmd", "apiso", "dc", "dct"]);
    root.attr("xmlns:gml", ns::GML_311).attr("version", VERSION).with(|xml| {
        if wanted("ServiceIdentification") {
            identification(xml, &site.service, language);
        }
        if wanted("ServiceProvider") {
            provider(xml, &site.service);
        }
        if wanted("OperationsMetadata") {
            xml.tag("ows:OperationsMetadata").with(|xml| {
                operations(xml, site, &format!("{base}{PATH}"));
                inspire::extended_capabilities(xml, site, base, language);
            });
        }
        // The schema requires this section, even if the client did not request it.
        xml.tag("ogc:Filter_Capabilities").with(filter_capabilities);
    });
}

fn identification(xml: &mut XmlWriter, service: &ServiceInfo, language: Language) {
    let (title, summary) = service.title_and_summary(language);
    xml.tag("ows:ServiceIdentification").with(|xml| {
        xml.tag("ows:Title").text(title);
        xml.tag("ows:Abstract").text(summary);
        if !service.keywords.is_empty() {
            xml.tag("ows:Keywords").with(|xml| xml.each("ows:Keyword", &service.keywords));
        }
        xml.tag("ows:ServiceType").attr("codeSpace", "OGC").text("CSW");
        xml.tag("ows:ServiceTypeVersion").text(VERSION);
        xml.each("ows:Fees", &service.fees);
        xml.each("ows:AccessConstraints", &service.access_constraints);
    });
}

fn provider(xml: &mut XmlWriter, service: &ServiceInfo) {
    xml.tag("ows:ServiceProvider").with(|xml| {
        xml.tag("ows:ProviderName").text(service.provider());
        xml.tag("ows:ServiceContact").with(|xml| {
            xml.each("ows:IndividualName", &service.contact_name);
            xml.nest(&["ows:ContactInfo", "ows:Address"], |xml| {
                xml.each("ows:ElectronicMailAddress", &service.contact_email)
            });
            xml.tag("ows:Role").text("pointOfContact");
        });
    });
}

fn domain(
    xml: &mut XmlWriter,
    element: &str,
    name: &str,
    values: impl IntoIterator<Item = impl std::fmt::Display>,
) {
    xml.tag(element).attr("name", name).with(|xml| xml.each("ows:Value", values));
}

fn operations(xml: &mut XmlWriter, site: &Site, endpoint: &str) {
    for operation in
        READ_OPERATIONS.into_iter().chain(WRITE_OPERATIONS.into_iter().filter(|_| site.admin.is_some()))
    {
        xml.tag("ows:Operation").attr("name", operation).with(|xml| {
            xml.nest(&["ows:DCP", "ows:HTTP"], |xml| {
                for method in
                    ["ows:Get", "ows:Post"].into_iter().skip(usize::from(operation == "Transaction"))
                {
                    xml.tag(method)
                        .attr("xlink:type", "simple")
                        .attr("xlink:href", valid_iri(endpoint))
                        .empty();
                }
            });
            for (name, values) in parameters(operation) {
                domain(xml, "ows:Parameter", name, values);
            }
            match operation {
                "GetRecords" => queryables(xml),
                "GetDomain" => {
                    let names = READ_OPERATIONS.into_iter().flat_map(|operation| {
                        parameters(operation).into_iter().map(move |(name, _)| format!("{operation}.{name}"))
                    });
                    domain(xml, "ows:Parameter", "ParameterName", names);
                }
                _ => {}
            }
        });
    }
    domain(xml, "ows:Parameter", "service", ["CSW"]);
    domain(xml, "ows:Parameter", "version", [VERSION]);
    domain(xml, "ows:Constraint", "IsoProfiles", [ns::GMD]);
    domain(xml, "ows:Constraint", "MaxRecordDefault", [site.limits.page_size]);
    domain(xml, "ows:Constraint", "PostEncoding", ["XML", "SOAP"]);
    if let Some(federation) = &site.federation {
        domain(
            xml,
            "ows:Constraint",
            "FederatedCatalogues",
            federation.members().iter().map(|member| &member.url),
        );
    }
}

/// The parameters of an operation that take one of a few values.
pub(super) fn parameters(operation: &str) -> Vec<(&'static str, Vec<&'static str>)> {
    let formats = ("outputFormat", OUTPUT_FORMATS.to_vec());
    let output =
        vec![formats.clone(), ("outputSchema", output::schemas()), ("ElementSetName", ELEMENT_SETS.to_vec())];
    let readable = vec![ns::GMD, ns::GMI, ns::CSW, ns::OAI_DC, ns::CERIF, ns::OPENAIRE];
    match operation.to_ascii_lowercase().as_str() {
        "getcapabilities" => vec![(
            "sections",
            vec!["ServiceIdentification", "ServiceProvider", "OperationsMetadata", "Filter_Capabilities"],
        )],
        "describerecord" => {
            vec![("typeName", TYPE_NAMES.to_vec()), formats, ("schemaLanguage", SCHEMA_LANGUAGES.to_vec())]
        }
        "getrecords" => {
            let query = vec![
                ("typeNames", TYPE_NAMES.to_vec()),
                ("resultType", RESULT_TYPES.to_vec()),
                ("CONSTRAINTLANGUAGE", CONSTRAINT_LANGUAGES.to_vec()),
            ];
            [query, output].concat()
        }
        "getrecordbyid" => output,
        "transaction" => vec![("TransactionSchemas", readable)],
        "harvest" => vec![("ResourceType", readable)],
        _ => Vec::new(),
    }
}

fn queryables(xml: &mut XmlWriter) {
    let in_groups =
        |groups: &'static [Group]| Property::ALL.iter().filter(move |it| groups.contains(&it.group()));
    let qualified =
        Property::ALL.iter().flat_map(|property| property.names()).filter(|name| name.contains(':'));
    domain(xml, "ows:Constraint", "SupportedDublinCoreQueryables", qualified);
    domain(
        xml,
        "ows:Constraint",
        "SupportedISOQueryables",
        in_groups(&[Group::Core, Group::Iso]).map(|it| format!("apiso:{}", it.name())),
    );
    domain(
        xml,
        "ows:Constraint",
        "AdditionalQueryables",
        in_groups(&[Group::Inspire]).chain([&Property::Source]).map(|it| it.name()),
    );
}

fn filter_capabilities(xml: &mut XmlWriter) {
    xml.tag("ogc:Spatial_Capabilities").with(|xml| {
        xml.tag("ogc:GeometryOperands").with(|xml| xml.each("ogc:GeometryOperand", GEOMETRIES));
        xml.tag("ogc:SpatialOperators").with(|xml| {
            SPATIAL_OPERATORS
                .iter()
                .for_each(|name| xml.tag("ogc:SpatialOperator").attr("name", name).empty());
        });
    });
    xml.tag("ogc:Scalar_Capabilities").with(|xml| {
        xml.tag("ogc:LogicalOperators").empty();
        xml.tag("ogc:ComparisonOperators").with(|xml| xml.each("ogc:ComparisonOperator", COMPARISONS));
    });
    xml.tag("ogc:Id_Capabilities").with(|xml| {
        xml.tag("ogc:EID").empty();
        xml.tag("ogc:FID").empty();
    });
}
