//! Namespace names.

macro_rules! namespaces {
    ($($name:ident $prefix:literal $uri:literal)*) => {
        $(#[doc = concat!("`", $prefix, ":`")] pub const $name: &str = $uri;)*
        const CONVENTIONAL: &[(&str, &str)] = &[$(($prefix, $uri),)* ("dcterms", DCT)];
    };
}

namespaces! {
    APISO "apiso" "http://www.opengis.net/cat/csw/apiso/1.0"
    ATOM "atom" "http://www.w3.org/2005/Atom"
    CERIF "cerif" "urn:xmlns:org:eurocris:cerif-1.6-2"
    CSW "csw" "http://www.opengis.net/cat/csw/2.0.2"
    DC "dc" "http://purl.org/dc/elements/1.1/"
    DCT "dct" "http://purl.org/dc/terms/"
    GCO "gco" "http://www.isotc211.org/2005/gco"
    GEORSS "georss" "http://www.georss.org/georss"
    GMD "gmd" "http://www.isotc211.org/2005/gmd"
    GMI "gmi" "http://www.isotc211.org/2005/gmi"
    GML "gml" "http://www.opengis.net/gml/3.2"
    GML_311 "gml311" "http://www.opengis.net/gml"
    GMX "gmx" "http://www.isotc211.org/2005/gmx"
    GTS "gts" "http://www.isotc211.org/2005/gts"
    INSPIRE_COMMON "inspire_common" "http://inspire.ec.europa.eu/schemas/common/1.0"
    INSPIRE_DS "inspire_ds" "http://inspire.ec.europa.eu/schemas/inspire_ds/1.0"
    OAI "oai" "http://www.openarchives.org/OAI/2.0/"
    OAI_DC "oai_dc" "http://www.openarchives.org/OAI/2.0/oai_dc/"
    OGC "ogc" "http://www.opengis.net/ogc"
    OPENAIRE "openaire" "https://www.openaire.eu/cerif-profile/1.2/"
    OPENSEARCH "os" "http://a9.com/-/spec/opensearch/1.1/"
    OWS "ows" "http://www.opengis.net/ows"
    RDF "rdf" "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    SOAP "soap" "http://www.w3.org/2003/05/soap-envelope"
    SRV "srv" "http://www.isotc211.org/2005/srv"
    XLINK "xlink" "http://www.w3.org/1999/xlink"
    XS "xs" "http://www.w3.org/2001/XMLSchema"
    XSI "xsi" "http://www.w3.org/2001/XMLSchema-instance"
}

/// The namespace that a prefix has by convention.
pub(crate) fn conventional(prefix: &str) -> Option<&'static str> {
    CONVENTIONAL.iter().find(|(known, _)| *known == prefix).map(|(_, uri)| *uri)
}
