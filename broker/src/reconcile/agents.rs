//! Links people, and links organisations. Possible matches share a block, and each block is clustered as a whole.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use geo::{Distance, Haversine, Point};
use isobroker_model::formats::rdf::{self, Kind, Uris};
use isobroker_model::places::{Accuracy, Gazetteer, Place};
use isobroker_model::seams::Cause;
use isobroker_model::{Organisation, Record, Role};
use rusqlite::Connection;
use serde::{Deserialize, Serialize};

use super::clusters::Clusters;
use super::facts::{Owner, Writer};
use super::names::Name;
use super::{Settings, institution, key};

/// Geocoding is to the city, and a campus may lie in the next town.
const NEAR_METRES: f64 = 30_000.0;
/// In a record with more authors than this, a shared co-author is no evidence.
const MAX_COAUTHORS: usize = 25;
/// Evidence that is shared by more people of the same name than this is ignored.
const MAX_SHARING_PEOPLE: usize = 30;
/// In a larger group each member is linked to the first only.
const MAX_FULLY_LINKED_GROUP: usize = 12;

#[derive(Clone, Serialize, Deserialize)]
enum Appearance {
    Person { id: String, name: Name, has_orcid: bool, affiliations: Vec<i64>, coauthors: Vec<i64> },
    Organisation(OrganisationInfo),
}

#[derive(Clone, Serialize, Deserialize)]
struct OrganisationInfo {
    id: String,
    institution: Option<String>,
    has_ror: bool,
    place: Option<Place>,
}

/// The organisations of a batch, which mostly repeat.
#[derive(Default)]
pub(super) struct OrganisationCache(HashMap<WhereaboutsAndRor, Option<(i64, OrganisationInfo)>>);

type WhereaboutsAndRor = (String, Option<String>);

impl OrganisationCache {
    fn info(&mut self, organisation: &Organisation) -> Option<(i64, OrganisationInfo)> {
        let whereabouts = organisation.whereabouts();
        let describe = |(whereabouts, _): &(String, _)| {
            let id = rdf::organisation_id(organisation)?;
            let institution = institution::key(organisation.name.as_str());
            let place = organisation.place.clone().or_else(|| Gazetteer::built_in().locate(whereabouts));
            let block = key(&("organisation", institution.as_ref().unwrap_or(&id)));
            Some((
                block,
                OrganisationInfo { has_ror: organisation.ror.as_ref() == Some(&id), id, institution, place },
            ))
        };
        self.0.entry((whereabouts, organisation.ror.clone())).or_insert_with_key(describe).clone()
    }
}

/// How a record names people and organisations, as JSON for each block.
pub(super) fn appearances(record: &Record, known: &mut OrganisationCache) -> BTreeMap<i64, String> {
    let block_of = |name: &Name| key(&("person", &name.family, name.initial()));
    let authors: Vec<_> = record
        .parties_where(Role::is_creator)
        .filter_map(|party| Name::of(party.person.as_ref()?))
        .map(|name| block_of(&name))
        .collect();
    let mut blocks: BTreeMap<i64, Vec<Appearance>> = BTreeMap::new();
    for party in record.all_parties() {
        let organisations: Vec<_> =
            party.organisations().filter_map(|organisation| known.info(organisation)).collect();
        if let Some(person) = &party.person
            && let Some((id, name)) =
                rdf::person_id(person).zip(Name::of(person).filter(|name| name.initial().is_some()))
        {
            let block = block_of(&name);
            let is_author =
                party.role.as_ref().is_some_and(Role::is_creator) && authors.len() <= MAX_COAUTHORS;
            let coauthors = authors.iter().copied().filter(|other| is_author && *other != block).collect();
            let has_orcid = person.orcid.as_ref() == Some(&id);
            let affiliations = organisations.iter().map(|(block, _)| *block).collect();
            blocks.entry(block).or_default().push(Appearance::Person {
                id,
                name,
                has_orcid,
                affiliations,
                coauthors,
            });
        }
        for (block, info) in organisations {
            let named = blocks.entry(block).or_default();
            if !named
                .iter()
                .any(|other| matches!(other, Appearance::Organisation(other) if other.id == info.id))
            {
                named.push(Appearance::Organisation(info));
            }
        }
    }
    blocks
        .into_iter()
        .filter_map(|(block, agents)| Some((block, serde_json::to_string(&agents).ok()?)))
        .collect()
}

#[derive(Default)]
struct PersonInfo {
    names: BTreeSet<Name>,
    has_orcid: bool,
    records: BTreeSet<i64>,
    /// Each with whether it is an affiliation, and not a co-author.
    evidence: BTreeSet<(bool, i64)>,
}

pub(super) fn relink(database: &Connection, block: i64, settings: &Settings) -> Result<(), Cause> {
    let mut people = BTreeMap::<String, PersonInfo>::new();
    let mut organisations = BTreeMap::<String, OrganisationInfo>::new();
    let mut select = database.prepare_cached("SELECT record, agents FROM appearances WHERE block = ?")?;
    let mut rows = select.query([block])?;
    let uris = Uris::relative();
    while let Some(row) = rows.next()? {
        for appearance in serde_json::from_str::<Vec<Appearance>>(row.get_ref(1)?.as_str()?)? {
            match appearance {
                Appearance::Person { id, name, has_orcid, affiliations, coauthors } => {
                    let person = people.entry(uris.of(Kind::Person, &id)).or_default();
                    person.names.insert(name);
                    person.has_orcid |= has_orcid;
                    person.records.insert(row.get(0)?);
                    person.evidence.extend(
                        affiliations
                            .into_iter()
                            .map(|it| (true, it))
                            .chain(coauthors.into_iter().map(|it| (false, it))),
                    );
                }
                Appearance::Organisation(info) => {
                    let precision =
                        |info: &OrganisationInfo| info.place.as_ref().map(|place| place.precision);
                    let known = organisations
                        .entry(uris.of(Kind::Organization, &info.id))
                        .or_insert_with(|| info.clone());
                    if precision(&info) > precision(known) {
                        *known = info;
                    }
                }
            }
        }
    }
    let writer = Writer::replacing(database, Owner::Block(block))?;
    link_people(&writer, &people.into_iter().collect::<Vec<_>>(), settings)?;
    link_organisations(&writer, &organisations.into_iter().collect::<Vec<_>>(), settings)
}

fn link_people(
    writer: &Writer<'_>,
    people: &[(String, PersonInfo)],
    settings: &Settings,
) -> Result<(), Cause> {
    let mut sharing: BTreeMap<(bool, i64), Vec<usize>> = BTreeMap::new();
    for (index, (_, person)) in people.iter().enumerate().filter(|_| people.len() > 1) {
        person.evidence.iter().for_each(|evidence| sharing.entry(*evidence).or_default().push(index));
    }
    let mut signs: BTreeMap<(usize, usize), [usize; 2]> = BTreeMap::new();
    for ((is_affiliation, _), members) in
        sharing.iter().filter(|(_, members)| members.len() <= MAX_SHARING_PEOPLE)
    {
        for (at, a) in members.iter().enumerate() {
            members[at + 1..]
                .iter()
                .for_each(|b| signs.entry((*a, *b)).or_default()[usize::from(*is_affiliation)] += 1);
        }
    }
    let conflict = |a: usize, b: usize| {
        let (a_iri, a) = &people[a];
        let (b_iri, b) = &people[b];
        let names_fit = a.names.iter().any(|own| b.names.iter().any(|other| own.is_compatible(other)));
        // Two authors of one paper are two people.
        !names_fit
            || a.has_orcid && b.has_orcid
            || !a.records.is_disjoint(&b.records)
            || settings.forbids(a_iri, b_iri)
    };
    signs.retain(|(a, b), _| !conflict(*a, *b));
    let mut partners = vec![Vec::new(); people.len()];
    for &(a, b) in signs.keys() {
        partners[a].push(b);
        partners[b].push(a);
    }
    // A `J. Smith` who could be John as well as Jane is linked to neither.
    let is_ambiguous: Vec<_> = partners
        .iter()
        .map(|others| {
            others.len() > MAX_SHARING_PEOPLE
                || others.iter().any(|a| others.iter().any(|b| a < b && conflict(*a, *b)))
        })
        .collect();
    let is_forced = |index: usize| settings.same.iter().flatten().any(|thing| thing.0 == people[index].0);
    let mut clusters = Clusters::new(people.len());
    for ((a, b), [coauthors, affiliations]) in signs {
        // A forced link may lead to an ORCID outside this block, so nothing is added to it.
        if ![a, b].into_iter().any(|index| is_ambiguous[index] || is_forced(index))
            && clusters.join(a, b, conflict)
        {
            writer.link(
                &people[a].0,
                "owl:sameAs",
                &people[b].0,
                &format!(
                    "compatible names; shared affiliations: {affiliations}, shared co-authors: {coauthors}"
                ),
            )?;
        }
    }
    Ok(())
}

fn are_apart(a: &Place, b: &Place) -> bool {
    let are_cities = a.precision.min(b.precision) >= Accuracy::City;
    let metres = || Haversine.distance(Point::from(a.position), Point::from(b.position));
    a.country != b.country || are_cities && metres() > NEAR_METRES
}

fn link_organisations(
    writer: &Writer<'_>,
    organisations: &[(String, OrganisationInfo)],
    settings: &Settings,
) -> Result<(), Cause> {
    for (iri, info) in organisations {
        if let Some(place) = &info.place {
            writer.place(iri, place)?;
        }
    }
    let conflict = |a: usize, b: usize| {
        let (a_iri, a) = &organisations[a];
        let (b_iri, b) = &organisations[b];
        a.has_ror && b.has_ror
            || a.place.as_ref().zip(b.place.as_ref()).is_some_and(|(a, b)| are_apart(a, b))
            || settings.forbids(a_iri, b_iri)
    };
    let precision = |index: &usize| organisations[*index].1.place.as_ref().map(|place| place.precision);
    let mut order: Vec<_> = (0..organisations.len()).collect();
    order.sort_by_key(|index| (!organisations[*index].1.has_ror, std::cmp::Reverse(precision(index))));
    // Each organisation joins the only group that it fits. A name without a city that fits two campuses joins neither.
    let mut clusters = Clusters::new(organisations.len());
    let mut representatives = Vec::new();
    for index in order {
        let fitting: Vec<usize> = representatives
            .iter()
            .copied()
            .filter(|representative| !conflict(*representative, index))
            .take(2)
            .collect();
        match fitting.as_slice() {
            [] => representatives.push(index),
            [only] => _ = clusters.join(*only, index, conflict),
            _ => {}
        }
    }
    for group in clusters.into_groups() {
        let hubs = if group.len() <= MAX_FULLY_LINKED_GROUP { group.len() } else { 1 };
        for (a, b) in group
            .iter()
            .enumerate()
            .take(hubs)
            .flat_map(|(at, a)| group[at + 1..].iter().map(move |b| (a, b)))
        {
            let nearness = if precision(a).min(precision(b)) >= Some(Accuracy::City) {
                "they lie near each other"
            } else {
                "no other place is known for it"
            };
            let reason = format!(
                "both name the institution `{}`, and {nearness}",
                organisations[*a].1.institution.as_deref().unwrap_or_default()
            );
            writer.link(&organisations[*a].0, "owl:sameAs", &organisations[*b].0, &reason)?;
        }
    }
    Ok(())
}
