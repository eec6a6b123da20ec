//! Builds the complete RDF description of a record.

use oxrdf::Triple;

use super::statements::part_of;
use super::{Kind, Statements, Uris};
use crate::formats::CROSSWALK_VERSION;
use crate::{Record, ResourceType};

/// The genres of publications, by a word of their name, with their classes.
const GENRES: [(&str, &str); 9] = [
    ("article", "bibo:AcademicArticle"),
    ("paper", "bibo:AcademicArticle"),
    ("part", "bibo:Chapter"),
    ("chapter", "bibo:Chapter"),
    ("proceedings", "bibo:Proceedings"),
    ("book", "bibo:Book"),
    ("thesis", "bibo:Thesis"),
    ("report", "bibo:Report"),
    ("website", "bibo:Webpage"),
];

/// The description of one record while it is being built.
pub(super) struct Description<'a> {
    pub(super) out: Statements<'a>,
    pub(super) record: &'a Record,
    pub(super) uris: &'a Uris,
    /// The record's IRI.
    pub(super) item: &'a str,
}

/// The record as Linked Data. Every subject is the record, a thing that it mentions, its set, or a part of one.
///
/// With `only`, it has just the predicates with those [prefixed names](super::abbreviate), which is faster.
pub fn describe(record: &Record, uris: &Uris, only: Option<&[String]>) -> Vec<Triple> {
    let mut triples = build(record, uris, only, |description| {
        description.authorship();
        description.memberships();
        let Description { out, item, .. } = description;
        let source = &record.provenance.source;
        let set = uris.of(Kind::Set, source);
        out.own(item, "ore:isAggregatedBy", &set);
        out.own(&set, "ore:aggregates", item);
        out.own(&part_of(item, "record"), "prov:hadPrimarySource", &set);
        describe_set(out, source, uris);
        let entry = part_of(item, "record");
        if let Some(format) = record.provenance.format {
            out.text(&entry, &uris.term("originalFormat"), format.name());
        }
        out.typed(&entry, &uris.term("crosswalk"), CROSSWALK_VERSION, "xsd:integer");
    });
    let mut seen = std::collections::HashSet::with_capacity(triples.len());
    triples.retain(|triple| seen.insert(super::digest(triple)));
    triples
}

/// Describes the set of a source, without its members.
fn describe_set(out: &mut Statements, source: &str, uris: &Uris) {
    let set = uris.of(Kind::Set, source);
    out.class(&set, "ore:Aggregation");
    out.class(&set, "dctype:Collection");
    out.text(&set, "dct:title", source);
    out.own(&set, "ore:isDescribedBy", &uris.at("data", Kind::Set, source));
}

/// The record as an entry of a DCAT catalogue, in which every resource except a service is a dataset.
pub(crate) fn describe_as_dcat(record: &Record, uris: &Uris) -> Vec<Triple> {
    build(record, uris, None, |description| {
        if record.resource_type != Some(ResourceType::Service) {
            description.out.class(description.item, "dcat:Dataset");
        }
    })
}

fn build(
    record: &Record,
    uris: &Uris,
    only: Option<&[String]>,
    more: impl FnOnce(&mut Description<'_>),
) -> Vec<Triple> {
    let item = uris.item(&record.identifier);
    let mut description = Description { out: Statements::default(), record, uris, item: &item };
    description.out.language = record.language;
    description.out.only = only;
    description.classes();
    description.resource();
    description.parties();
    description.projects();
    description.catalogue_record();
    more(&mut description);
    description.out.into_triples()
}

impl Description<'_> {
    fn classes(&mut self) {
        let record = self.record;
        let item = self.item;
        let classes: &[&str] = match record.resource_type {
            Some(ResourceType::Service) => &["dcat:DataService"],
            Some(ResourceType::Series) => &["dcat:DatasetSeries", "dcat:Dataset"],
            Some(ResourceType::Publication | ResourceType::Text | ResourceType::Document) => {
                &["bibo:Document"]
            }
            Some(ResourceType::Patent) => &["bibo:Patent", "bibo:Document"],
            Some(ResourceType::Software | ResourceType::Application) => &["dctype:Software"],
            Some(ResourceType::Image) => &["dctype:Image"],
            _ => &["dcat:Dataset"],
        };
        classes.iter().for_each(|class| self.out.class(item, class));
        if classes == ["bibo:Document"] {
            let names = record
                .bibliographic
                .iter()
                .filter_map(|it| it.genre.as_ref())
                .chain(&record.type_terms)
                .map(|name| name.to_lowercase());
            let class =
                names.into_iter().find_map(|name| GENRES.iter().find(|(word, _)| name.contains(word)));
            if let Some((_, class)) = class {
                self.out.class(item, class);
            }
        }
        match &record.resource_type {
            Some(kind @ (ResourceType::Dataset | ResourceType::Series | ResourceType::Service)) => {
                self.out.own(
                    item,
                    "dct:type",
                    &format!("http://inspire.ec.europa.eu/metadata-codelist/ResourceType/{}", kind.code()),
                );
            }
            Some(ResourceType::Software) => self.out.term(item, "dct:type", "dctype:Software"),
            Some(ResourceType::Image) => self.out.term(item, "dct:type", "dctype:Image"),
            _ => {}
        }
    }

    /// What is known of the record itself, and where it came from.
    fn catalogue_record(&mut self) {
        let record = self.record;
        let item = self.item;
        let provenance = &self.record.provenance;
        if let Some(url) = &provenance.url {
            self.out.link(item, "rdfs:seeAlso", url);
        }
        let entry = self.out.part(item, "foaf:isPrimaryTopicOf", "record", "prov:Entity");
        // DCAT-AP requires a date on a catalogue record.
        if let Some(modified) = record.modified.or(provenance.retrieved) {
            self.out.class(&entry, "dcat:CatalogRecord");
            self.out.date(&entry, "dct:modified", Some(modified));
        }
        self.out.own(&entry, "foaf:primaryTopic", item);
        self.out.text(&entry, "dct:identifier", &record.identifier);
        self.languages(&entry, record.language.as_slice());
        self.out.date(&entry, "prov:generatedAtTime", provenance.retrieved);
        if let Some(url) = &provenance.url {
            self.out.link(&entry, "prov:wasDerivedFrom", url);
        }
        for (number, contact) in record.contacts.iter().enumerate() {
            self.contact(&entry, number, contact);
            self.agents(contact).iter().for_each(|agent| self.out.own(&entry, "prov:wasAttributedTo", agent));
        }
    }
}
