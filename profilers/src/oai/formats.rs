use isobroker_model::formats::Format;
use isobroker_model::xml::ns;

use super::Fault;

pub(super) struct MetadataFormat {
    pub(super) prefix: &'static str,
    pub(super) format: Format,
    pub(super) schema: &'static str,
    pub(super) namespace: &'static str,
}

const fn offered(
    prefix: &'static str,
    format: Format,
    schema: &'static str,
    namespace: &'static str,
) -> MetadataFormat {
    MetadataFormat { prefix, format, schema, namespace }
}

pub(super) static FORMATS: [MetadataFormat; 6] = [
    offered("oai_dc", Format::OaiDc, "http://www.openarchives.org/OAI/2.0/oai_dc.xsd", ns::OAI_DC),
    offered("iso19139", Format::Iso19139, "http://www.isotc211.org/2005/gmd/gmd.xsd", ns::GMD),
    offered("csw-record", Format::CswRecord, "http://schemas.opengis.net/csw/2.0.2/record.xsd", ns::CSW),
    offered(
        "cerif",
        Format::Cerif,
        "https://www.eurocris.org/Uploads/Web%20pages/CERIF-1.6/CERIF_1.6_2.xsd",
        ns::CERIF,
    ),
    offered(
        "oai_cerif_openaire",
        Format::CerifOpenAire,
        "https://www.openaire.eu/schema/cris/1.2/openaire-cerif-profile.xsd",
        ns::OPENAIRE,
    ),
    offered("dcat", Format::RdfXml, "https://www.w3.org/ns/dcat.rdf", "http://www.w3.org/ns/dcat#"),
];

pub(super) fn by_prefix(prefix: &str) -> Result<&'static MetadataFormat, Fault> {
    let found = FORMATS.iter().find(|offered| offered.prefix.eq_ignore_ascii_case(prefix));
    found.ok_or_else(|| {
        Fault::Protocol(
            "cannotDisseminateFormat",
            format!("`{prefix}` is not a format of this repository; ListMetadataFormats lists them"),
        )
    })
}

/// What the namespace of a record's original was.
pub(super) fn namespace_of(format: Option<Format>) -> &'static str {
    match format {
        Some(Format::Iso19115_3) => "http://standards.iso.org/iso/19115/-3/mdb/2.0",
        Some(Format::DataCite) => "http://datacite.org/schema/kernel-4",
        Some(Format::Mods) => "http://www.loc.gov/mods/v3",
        Some(Format::MarcXml) => "http://www.loc.gov/MARC21/slim",
        Some(Format::BibTex) => "urn:isobroker:format:bibtex",
        _ => FORMATS.iter().find(|offered| Some(offered.format) == format).unwrap_or(&FORMATS[5]).namespace,
    }
}
