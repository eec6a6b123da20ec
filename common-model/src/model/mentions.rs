//! The ids of people, organisations and projects, and the names by which records refer to each other.

use std::hash::Hash;

use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use crate::text::{fold, folded_words};
use crate::{Citation, CoupledResource, Identifier, Organisation, Person, Project, Record};

/// A kind of thing that has a URI below `/resource`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// The resource that a record describes.
    Item,
    /// The records of one source.
    Set,
    /// A person that a record names.
    Person,
    /// An organisation that a record names.
    Organization,
    /// A research project that a record names.
    Project,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 5] = [Self::Item, Self::Set, Self::Person, Self::Organization, Self::Project];

    /// The path segment of the kind, such as `person`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Item => "item",
            Self::Set => "set",
            Self::Person => "person",
            Self::Organization => "organization",
            Self::Project => "project",
        }
    }

    /// The kind that has this path segment.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }
}

/// A 128-bit hash that can represent the value in a set.
pub fn digest(value: &impl Hash) -> u128 {
    let mut hasher = Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.digest128()
}

/// A hash of a name that ignores case, accents and punctuation.
fn name_hash(name: &str) -> String {
    let words = folded_words(name);
    let text = if words.is_empty() { fold(name) } else { words.join(" ") };
    format!("{:016x}", xxh3_64(text.as_bytes()))
}

fn is_plain(code: &&String) -> bool {
    !code.is_empty() && code.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
}

/// The ORCID, else a hash of the name.
pub fn person_id(person: &Person) -> Option<String> {
    let (given, family) = person.name_parts();
    let by_name =
        || (!person.name.is_empty()).then(|| name_hash(&format!("{} {family}", given.unwrap_or_default())));
    person.orcid.as_ref().filter(|orcid| is_plain(orcid) && !person.name.is_empty()).cloned().or_else(by_name)
}

/// The ROR id, else a hash of the name.
pub fn organisation_id(organisation: &Organisation) -> Option<String> {
    let name = organisation.name.original()?;
    Some(organisation.ror.as_ref().filter(is_plain).cloned().unwrap_or_else(|| name_hash(name)))
}

pub(crate) fn project_name(project: &Project) -> Option<&str> {
    let award = || project.funding.iter().find_map(|funding| funding.award.as_deref());
    project.title.original().or(project.acronym.as_deref()).or_else(award)
}

pub(crate) fn project_id(project: &Project) -> Option<String> {
    project_name(project).map(name_hash)
}

/// One way in which a source describes a person, an organisation or a project.
///
/// Records that share a mention describe the thing identically, so it is enough to read one of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention(String);

impl Mention {
    fn new(id: &str, name: &str, source: &str, description: &impl serde::Serialize) -> Self {
        let description = xxh3_64(&serde_json::to_vec(&(source, description)).unwrap_or_default());
        Self(format!("{id}/{}/{description:x}", name_hash(name)))
    }

    /// The prefix of each mention of the thing with this id.
    pub fn prefix(id: &str) -> String {
        format!("{id}/")
    }

    /// The substring that each mention of a thing with this name contains.
    pub fn infix(name: &str) -> String {
        format!("/{}/", name_hash(name))
    }

    /// The id of the thing in a mention.
    pub fn id(mention: &str) -> &str {
        mention.split('/').next().unwrap_or(mention)
    }
}

impl From<Mention> for String {
    fn from(mention: Mention) -> Self {
        mention.0
    }
}

/// The people, organisations or projects that a record's RDF describes.
pub fn mentions(record: &Record, kind: Kind) -> Vec<Mention> {
    let source = &record.provenance.source;
    match kind {
        Kind::Person => record
            .all_parties()
            .filter_map(|party| party.person.as_ref())
            .filter_map(|it| Some(Mention::new(&person_id(it)?, &it.name, source, it)))
            .collect(),
        Kind::Organization => {
            let funders = record
                .projects
                .iter()
                .flat_map(|project| &project.funding)
                .filter_map(|it| it.funder.as_ref());
            let organisations = record.all_parties().flat_map(|party| party.organisations()).chain(funders);
            organisations
                .filter_map(|it| Some(Mention::new(&organisation_id(it)?, it.name.as_str(), source, it)))
                .collect()
        }
        Kind::Project => record
            .projects
            .iter()
            .filter_map(|it| Some(Mention::new(&project_id(it)?, project_name(it)?, source, it)))
            .collect(),
        _ => Vec::new(),
    }
}

/// A name without what differs between its spellings: case, `urn:uuid:`, the resolver of a DOI.
pub fn normal_name(name: &str) -> String {
    let lower = name.trim().to_lowercase();
    let doi = Identifier::new(lower.as_str()).doi().map(str::to_owned);
    doi.unwrap_or_else(|| lower.strip_prefix("urn:uuid:").unwrap_or(&lower).to_owned())
}

fn distinct(names: impl Iterator<Item = impl AsRef<str>>) -> Vec<String> {
    let mut names: Vec<_> =
        names.map(|name| normal_name(name.as_ref())).filter(|name| !name.is_empty()).collect();
    crate::model::dedup(&mut names);
    names
}

/// The names by which another record may refer to this one.
pub fn known_as(record: &Record) -> Vec<String> {
    let own = [Some(&record.identifier), record.provenance.origin_identifier.as_ref()]
        .into_iter()
        .flatten()
        .cloned();
    let of_resource = record.resource_identifiers.iter().flat_map(|it| {
        [
            Some(it.code.clone()),
            it.uri.clone(),
            it.code_space.as_ref().map(|space| format!("{space}{}", it.code)),
        ]
    });
    distinct(own.chain(of_resource.flatten()))
}

/// The names of a cited resource, the most specific first.
pub(crate) fn cited_names(citation: &Citation) -> Vec<String> {
    citation.identifiers.iter().map(|it| it.code.clone()).chain(citation.uri.clone()).collect()
}

pub(crate) fn served_names(dataset: &CoupledResource) -> Vec<String> {
    let url = dataset.url.as_deref().and_then(|url| url::Url::parse(url).ok());
    let in_query = url
        .iter()
        .flat_map(url::Url::query_pairs)
        .find(|(key, _)| ["id", "uuid"].contains(&key.to_lowercase().as_str()))
        .map(|(_, id)| id.into_owned());
    let in_path = url
        .iter()
        .filter_map(url::Url::path_segments)
        .flatten()
        .find(|step| uuid::Uuid::try_parse(step).is_ok())
        .map(str::to_owned);
    [in_query, in_path, dataset.identifier.clone(), dataset.url.clone()].into_iter().flatten().collect()
}

/// The names by which this record refers to others.
pub fn links_to(record: &Record) -> Vec<String> {
    let cited = record
        .relations
        .iter()
        .map(|relation| &relation.target)
        .chain(&record.publications)
        .flat_map(cited_names);
    let served = record.service.iter().flat_map(|service| &service.operates_on).flat_map(served_names);
    distinct(record.parent.clone().into_iter().chain(cited).chain(served))
}
