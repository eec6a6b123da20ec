/// The prefixes that our RDF uses.
pub const PREFIXES: [(&str, &str); 24] = [
    ("dct", "http://purl.org/dc/terms/"),
    ("dcat", "http://www.w3.org/ns/dcat#"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("vcard", "http://www.w3.org/2006/vcard/ns#"),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("ore", "http://www.openarchives.org/ore/terms/"),
    ("gsp", "http://www.opengis.net/ont/geosparql#"),
    ("geodcatap", "http://data.europa.eu/930/"),
    ("adms", "http://www.w3.org/ns/adms#"),
    ("bibo", "http://purl.org/ontology/bibo/"),
    ("dctype", "http://purl.org/dc/dcmitype/"),
    ("geo", "http://www.w3.org/2003/01/geo/wgs84_pos#"),
    ("geof", "http://www.opengis.net/def/function/geosparql/"),
    ("gn", "http://www.geonames.org/ontology#"),
    ("hydra", "http://www.w3.org/ns/hydra/core#"),
    ("locn", "http://www.w3.org/ns/locn#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("schema", "https://schema.org/"),
    ("sd", "http://www.w3.org/ns/sparql-service-description#"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("void", "http://rdfs.org/ns/void#"),
];

/// Our own properties, each with its definition.
pub const OWN_TERMS: [(&str, &str); 3] = [
    ("precision", "How exactly an organisation was placed: address, city, region or country."),
    ("originalFormat", "The name of the format in which the record was harvested."),
    ("crosswalk", "The version of the crosswalk that mapped the record from its original format."),
];

/// The IRI of a prefixed name. Anything else stays as it is.
pub fn expand(name: &str) -> String {
    let known = name
        .split_once(':')
        .and_then(|(prefix, local)| Some((PREFIXES.iter().find(|(known, _)| *known == prefix)?.1, local)));
    known.map_or_else(|| name.to_owned(), |(namespace, local)| [namespace, local].concat())
}

/// The prefixed name of an IRI, if it has one.
pub fn abbreviate(iri: &str) -> Option<String> {
    PREFIXES.iter().find_map(|(prefix, namespace)| Some(format!("{prefix}:{}", iri.strip_prefix(namespace)?)))
}
