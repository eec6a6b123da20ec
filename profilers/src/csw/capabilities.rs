//! GetCapabilities.

use isobroker_model::query::{Group, Property};
use isobroker_model::uri::valid_iri;
use isobroker_model::xml::{XmlWriter, ns};

use super::VERSION;
use super::request::{
    ELEMENT_SETS, GetCapabilities, OPERATIONS, OUTPUT_FORMATS, OUTPUT_SCHEMAS, RESULT_TYPES, TYPE_NAMES,
};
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

pub(super) fn write(xml: &mut XmlWriter, site: &Site, endpoint: &str, request: &GetCapabilities) {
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
            identification(xml, &site.service);
        }
        if wanted("ServiceProvider") {
            provider(xml, &site.service);
        }
        if wanted("OperationsMetadata") {
            xml.tag("ows:OperationsMetadata").with(|xml| operations(xml, site, endpoint));
        }
        // The schema demands this section, whichever were asked for.
        xml.tag("ogc:Filter_Capabilities").with(filter_capabilities);
    });
}

fn identification(xml: &mut XmlWriter, service: &ServiceInfo) {
    xml.tag("ows:ServiceIdentification").with(|xml| {
        xml.tag("ows:Title").text(&service.title);
        xml.tag("ows:Abstract").text(&service.summary);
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
        xml.tag("ows:ProviderName").text(service.organisation.as_ref().unwrap_or(&service.title));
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
    for operation in OPERATIONS {
        xml.tag("ows:Operation").attr("name", operation).with(|xml| {
            xml.nest(&["ows:DCP", "ows:HTTP"], |xml| {
                for method in ["ows:Get", "ows:Post"] {
                    xml.tag(method)
                        .attr("xlink:type", "simple")
                        .attr("xlink:href", valid_iri(endpoint))
                        .empty();
                }
            });
            for (name, values) in parameters(operation) {
                domain(xml, "ows:Parameter", name, values);
            }
            if operation == "GetRecords" {
                queryables(xml);
            }
        });
    }
    domain(xml, "ows:Parameter", "service", ["CSW"]);
    domain(xml, "ows:Parameter", "version", [VERSION]);
    domain(xml, "ows:Constraint", "IsoProfiles", [ns::GMD]);
    domain(xml, "ows:Constraint", "MaxRecordDefault", [site.limits.page_size]);
    domain(xml, "ows:Constraint", "PostEncoding", ["XML"]);
}

/// The parameters of an operation that take one of a few values.
fn parameters(operation: &str) -> Vec<(&'static str, &'static [&'static str])> {
    let output: [(_, &[_]); 3] = [
        ("outputFormat", &OUTPUT_FORMATS),
        ("outputSchema", &OUTPUT_SCHEMAS),
        ("ElementSetName", &ELEMENT_SETS),
    ];
    match operation {
        "GetCapabilities" => vec![(
            "sections",
            &["ServiceIdentification", "ServiceProvider", "OperationsMetadata", "Filter_Capabilities"],
        )],
        "GetRecords" => {
            let query: [(_, &[_]); 3] = [
                ("typeNames", &TYPE_NAMES),
                ("resultType", &RESULT_TYPES),
                ("CONSTRAINTLANGUAGE", &["FILTER"]),
            ];
            [query, output].concat()
        }
        _ => output.to_vec(),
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
