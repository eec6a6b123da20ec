//! Where a person has worked, by the affiliations in their records.

use std::collections::BTreeMap;

use isobroker_model::formats::rdf::{self, Kind};
use isobroker_model::places::Place;
use isobroker_model::query::{Filter, Property, Query, SortKey};
use isobroker_model::seams::CatalogError;
use maud::{Markup, html};
use oxrdf::Term;

use super::Visit;
use super::thing::Thing;
use crate::html::map::{Map, Marker};
use crate::things;

/// The latest records of a person are read, up to this many.
const MOST_RECORDS: usize = 500;
const MOST_IDENTITIES: usize = 20;

pub(super) struct Post {
    year: Option<i16>,
    organisation: String,
    name: String,
    place: Option<Place>,
}

/// Oldest first, with those of the persons that were found to be the same.
pub(super) async fn posts(visit: &Visit, thing: &Thing) -> Result<Vec<Post>, CatalogError> {
    let same = thing.objects(&thing.iri, "owl:sameAs").filter_map(|term| match term {
        Term::NamedNode(iri) => visit.uris.thing(iri.as_str()).map(|(_, id)| id),
        _ => None,
    });
    let ids: Vec<_> = [thing.id.clone()].into_iter().chain(same).take(MOST_IDENTITIES).collect();
    let mut query =
        Query::new(Filter::Or(ids.iter().map(|id| things::records_of(Kind::Person, id)).collect()));
    query.limit = MOST_RECORDS;
    query.sort.extend(SortKey::new(Property::Date, true));
    let mut posts = BTreeMap::new();
    for record in visit.site.catalog.search(query).await?.entries.into_iter().map(|entry| entry.record) {
        let year = record.reference_date().map(|date| date.year());
        let own = record
            .all_parties()
            .filter(|it| it.person.as_ref().and_then(rdf::person_id).is_some_and(|id| ids.contains(&id)));
        for it in own.flat_map(|party| party.organisations()) {
            posts.extend(rdf::organisation_id(it).map(|organisation| {
                let name = it.name.as_str().to_owned();
                let place = it.place.clone();
                ((year, organisation.clone()), Post { year, organisation, name, place })
            }));
        }
    }
    Ok(posts.into_values().collect())
}

/// `2008, 2009, 2010, 2014` as `2008–2010, 2014`.
fn spans(years: &[i16]) -> String {
    let span = |run: &[i16]| match run {
        [first, .., last] if first != last => format!("{first}–{last}"),
        _ => run[0].to_string(),
    };
    years.chunk_by(|a, b| b - a <= 1).map(span).collect::<Vec<_>>().join(", ")
}

pub(super) fn map(visit: &Visit, posts: &[Post]) -> Markup {
    let located = || posts.iter().filter_map(|post| Some((post.year, post.place.as_ref()?)));
    let mut stays: Vec<(&Place, Vec<i16>)> = Vec::new();
    for (year, place) in located() {
        match stays.iter_mut().find(|(known, _)| known.position == place.position) {
            Some((_, years)) => years.extend(year),
            None => stays.push((place, year.into_iter().collect())),
        }
    }
    let marker = |(place, years): &(&Place, Vec<i16>)| {
        Marker::labelled(place.position, format!("{} {}", place.name, spans(years)))
    };
    let mut trace: Vec<_> =
        located().filter(|(year, _)| year.is_some()).map(|(_, place)| place.position).collect();
    trace.dedup();
    let map = Map {
        description: "Map of the affiliations over time",
        markers: stays.iter().map(marker).collect(),
        trace,
        ..Map::default()
    };
    html! {
    @if !map.markers.is_empty() { div.career { (map.render(&visit.titled(""))) } } }
}

pub(super) fn list(visit: &Visit, posts: &[Post]) -> Markup {
    html! {
        @if !posts.is_empty() {
            h2 { "Affiliations" }
            dl.dated {
                @for year in posts.chunk_by(|a, b| a.year == b.year) {
                    dt { @match year[0].year { Some(year) => (year), None => "Undated" } }
                    @for post in year { dd { a href=(visit.uris.at("page", Kind::Organization, &post.organisation)) { (post.name) } } }
                }
            }
        }
    }
}
