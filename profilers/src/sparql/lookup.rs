//! Finds the records that can contain triples matching a pattern. A filter may match extra records, but never too few.

use isobroker_model::formats::rdf::{self, Kind, Mention, Uris};
use isobroker_model::query::text::fold;
use isobroker_model::query::{Comparison, Filter, Property};
use oxrdf::Term;

use crate::things;

const AGENTS: [Kind; 3] = [Kind::Person, Kind::Organization, Kind::Project];

/// The predicates of a person, organisation, project or set that are the same in every record that describes it.
const OWN_PREDICATES: [&str; 16] = [
    "rdf:type",
    "foaf:name",
    "foaf:givenName",
    "foaf:familyName",
    "owl:sameAs",
    "skos:altLabel",
    "rdfs:comment",
    "vcard:hasAddress",
    "vcard:street-address",
    "vcard:locality",
    "vcard:region",
    "vcard:postal-code",
    "vcard:country-name",
    "foaf:homepage",
    "schema:funder",
    "dct:title",
];

/// The predicates whose object may be another record.
pub(super) const LINKS: [&str; 9] = [
    "dct:isPartOf",
    "dcat:inSeries",
    "dcat:servesDataset",
    "dct:hasPart",
    "dct:source",
    "dct:isVersionOf",
    "dct:requires",
    "dct:relation",
    "dct:isReferencedBy",
];

/// The predicates that only the things of these kinds have.
const OF_AGENTS: [(&str, &[Kind]); 9] = [
    ("foaf:name", &AGENTS),
    ("owl:sameAs", &AGENTS),
    ("skos:altLabel", &AGENTS),
    ("foaf:givenName", &[Kind::Person]),
    ("foaf:familyName", &[Kind::Person]),
    ("foaf:knows", &[Kind::Person]),
    ("foaf:publications", &[Kind::Person]),
    ("foaf:member", &[Kind::Person]),
    ("schema:funder", &[Kind::Project]),
];

pub(super) enum Lookup {
    Nothing,
    Record(String),
    /// The record, and those that refer to it.
    Around(String, Filter),
    Records(Filter),
    /// One record for each key of these kinds that contains the text.
    Representatives(Vec<Kind>, String, Filter),
}

/// A triple pattern. Its predicate is a prefixed name.
pub(super) struct LookupPattern<'a> {
    pub(super) subject: Option<&'a Term>,
    pub(super) predicate: Option<&'a str>,
    pub(super) object: Option<&'a Term>,
}

fn equal(property: Property, text: &str) -> Filter {
    Some(text)
        .filter(|text| !fold(text).is_empty())
        .and_then(|text| Filter::compare(property, Comparison::Equal, text, false).ok())
        .unwrap_or_default()
}

fn of_types(types: &[&str]) -> Filter {
    Filter::Or(types.iter().map(|name| equal(Property::Type, name)).collect())
}

fn having(kinds: &[Kind]) -> Filter {
    Filter::Or(kinds.iter().map(|kind| Filter::present(things::key(*kind))).collect())
}

impl LookupPattern<'_> {
    /// `within` restricts the records to those of the requested graph.
    pub(super) fn lookup(&self, uris: &Uris, within: Filter) -> Lookup {
        let thing = |term: &Term| match term {
            Term::NamedNode(iri) => {
                uris.thing(iri.as_str()).map(|(kind, id)| (kind, id, iri.as_str().contains('#')))
            }
            _ => None,
        };
        let is_own = self.predicate.is_some_and(|predicate| OWN_PREDICATES.contains(&predicate));
        let is_link = self.predicate.is_none_or(|predicate| LINKS.contains(&predicate));
        let mut filters = vec![within];
        match self.subject.map(thing) {
            Some(None) => return Lookup::Nothing,
            Some(Some((Kind::Item, id, _))) => return Lookup::Record(id),
            Some(Some((kind, id, _))) => {
                filters.push(things::records_of(kind, &id));
                if is_own {
                    return Lookup::Representatives(
                        vec![kind],
                        if kind == Kind::Set { id } else { Mention::prefix(&id) },
                        Filter::And(filters),
                    );
                }
                if is_link && self.predicate.is_some() {
                    return Lookup::Nothing;
                }
            }
            None => {}
        }
        match (self.object.and_then(thing), self.object) {
            (Some((Kind::Item, id, is_part)), _) if is_part || !is_link => return Lookup::Record(id),
            (Some((Kind::Item, id, _)), _) => return Lookup::Around(id, Filter::And(filters)),
            (Some((kind, id, _)), _) => filters.push(things::records_of(kind, &id)),
            (None, Some(Term::BlankNode(_))) => return Lookup::Nothing,
            (None, object) => match self.agents(object) {
                Some((kinds, text)) if is_own => {
                    filters.push(Filter::Or(
                        kinds.iter().map(|kind| things::keys_like(*kind, &format!("*{text}*"))).collect(),
                    ));
                    return Lookup::Representatives(kinds.to_vec(), text, Filter::And(filters));
                }
                Some((kinds, _)) => filters.push(having(kinds)),
                None => filters.push(self.by_value(object)),
            },
        }
        Lookup::Records(Filter::And(filters))
    }

    /// If only agents can match, returns their kinds and the text that their keys must contain.
    fn agents(&self, object: Option<&Term>) -> Option<(&'static [Kind], String)> {
        let kinds: &[Kind] = match (self.predicate?, object) {
            ("foaf:name", Some(Term::Literal(name))) => return Some((&AGENTS, Mention::infix(name.value()))),
            ("rdf:type", Some(Term::NamedNode(class))) => match rdf::abbreviate(class.as_str())?.as_str() {
                "foaf:Person" => &[Kind::Person],
                "foaf:Organization" => &[Kind::Organization],
                "foaf:Agent" | "foaf:Project" | "prov:Activity" => &AGENTS,
                "ore:Aggregation" | "dctype:Collection" => &[Kind::Set],
                _ => return None,
            },
            (predicate, _) => OF_AGENTS.iter().find(|(known, _)| *known == predicate)?.1,
        };
        Some((kinds, String::new()))
    }

    fn by_value(&self, object: Option<&Term>) -> Filter {
        let (text, class) = match object {
            Some(Term::Literal(literal)) => (Some(literal.value()), None),
            Some(Term::NamedNode(iri)) => (None, rdf::abbreviate(iri.as_str())),
            _ => (None, None),
        };
        match (self.predicate.unwrap_or_default(), text, class.as_deref()) {
            ("dcat:keyword", Some(text), _) => equal(Property::Subject, text),
            ("dct:identifier", Some(text), _) => {
                Filter::Or(vec![equal(Property::Identifier, text), equal(Property::ResourceIdentifier, text)])
            }
            ("bibo:doi", Some(text), _) => equal(Property::KnownAs, &rdf::normal_name(text)),
            // A journal and a source have a title too.
            ("dct:title", Some(text), _) => Filter::Or(
                [Property::Title, Property::AnyText, Property::Source]
                    .map(|property| equal(property, text))
                    .into(),
            ),
            ("dct:description" | "dct:abstract", Some(text), _) => equal(Property::AnyText, text),
            ("rdf:type", _, Some("dcat:DataService"))
            | ("dcat:endpointURL" | "dcat:endpointDescription", ..) => of_types(&["service"]),
            ("rdf:type", _, Some("dcat:DatasetSeries")) => of_types(&["series"]),
            (
                "rdf:type",
                _,
                Some(
                    "bibo:Document" | "bibo:AcademicArticle" | "bibo:Chapter" | "bibo:Thesis" | "bibo:Patent",
                ),
            ) => of_types(&["publication", "text", "document", "patent"]),
            ("rdf:type", _, Some("rdf:Statement")) | ("rdf:subject" | "rdf:object" | "rdf:predicate", ..) => {
                having(&[Kind::Person])
            }
            ("dcat:servesDataset" | "dcat:inSeries", ..) => Filter::present(Property::LinksTo),
            ("dcat:bbox" | "locn:geometry", ..) => Filter::Located,
            ("dct:subject", _, _) => match object {
                Some(Term::NamedNode(topic)) => {
                    equal(Property::TopicCategory, topic.as_str().rsplit('/').next().unwrap_or_default())
                }
                _ => Filter::present(Property::TopicCategory),
            },
            _ => Filter::All,
        }
    }
}
