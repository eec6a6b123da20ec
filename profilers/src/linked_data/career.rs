//! Where a person has worked, according to the affiliations in their records.

use std::collections::BTreeMap;

use isobroker_model::formats::rdf::{self, Kind};
use isobroker_model::places::Place;
use isobroker_model::query::{Filter, Property, Query, SortKey};
use isobroker_model::seams::CatalogError;
use maud::{Markup, html};
use oxrdf::Term;

use super::RequestContext;
use super::thing::Thing;
use crate::html::map::{Map, Marker};
use crate::things;

/// At most this many of a person's latest records are read.
const MAX_RECORDS: usize = 500;
const MAX_IDENTITIES: usize = 20;

pub(super) struct Affiliation {
    year: Option<i16>,
    organisation: String,
    name: String,
    place: Option<Place>,
}

/// A person's affiliations, oldest first. Includes those of persons that reconciliation found to be the same.
pub(super) async fn affiliations(
    context: &RequestContext,
    thing: &Thing,
) -> Result<Vec<Affiliation>, CatalogError> {
    let same = thing.objects(&thing.iri, "owl:sameAs").filter_map(|term| match term {
        Term::NamedNode(iri) => context.uris.thing(iri.as_str()).map(|(_, id)| id),
        _ => None,
    });
    let ids: Vec<_> = [thing.id.clone()].into_iter().chain(same).take(MAX_IDENTITIES).collect();
    let mut query =
        Query::new(Filter::Or(ids.iter().map(|id| things::records_of(Kind::Person, id)).collect()));
    query.limit = MAX_RECORDS;
    query.sort.extend(SortKey::new(Property::Date, true));
    let mut affiliations = BTreeMap::new();
    for record in context.site.catalog.search(query).await?.entries.into_iter().map(|entry| entry.record) {
        let year = record.reference_date().map(|date| date.year());
        let own = record
            .all_parties()
            .filter(|it| it.person.as_ref().and_then(rdf::person_id).is_some_and(|id| ids.contains(&id)));
        for it in own.flat_map(|party| party.organisations()) {
            if let Some(organisation) = rdf::organisation_id(it) {
                let name = it.name.as_str().to_owned();
                let place = it.place.clone();
                affiliations
                    .insert((year, organisation.clone()), Affiliation { year, organisation, name, place });
            }
        }
    }
    Ok(affiliations.into_values().collect())
}

/// `2008, 2009, 2010, 2014` as `2008–2010, 2014`.
fn spans(years: &[i16]) -> String {
    let span = |run: &[i16]| match run {
        [first, .., last] if first != last => format!("{first}–{last}"),
        _ => run[0].to_string(),
    };
    years.chunk_by(|a, b| b - a <= 1).map(span).collect::<Vec<_>>().join(", ")
}

pub(super) fn map(context: &RequestContext, affiliations: &[Affiliation]) -> Markup {
    let located = || {
        affiliations.iter().filter_map(|affiliation| Some((affiliation.year, affiliation.place.as_ref()?)))
    };
    let mut years_by_place: Vec<(&Place, Vec<i16>)> = Vec::new();
    for (year, place) in located() {
        match years_by_place.iter_mut().find(|(known, _)| known.position == place.position) {
            Some((_, years)) => years.extend(year),
            None => years_by_place.push((place, year.into_iter().collect())),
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
        markers: years_by_place.iter().map(marker).collect(),
        trace,
        ..Map::default()
    };
    html! {
    @if !map.markers.is_empty() { div.career { (map.render(&context.html_page(""))) } } }
}

pub(super) fn list(context: &RequestContext, affiliations: &[Affiliation]) -> Markup {
    html! {
        @if !affiliations.is_empty() {
            h2 { "Affiliations" }
            dl.dated {
                @for year in affiliations.chunk_by(|a, b| a.year == b.year) {
                    dt { @match year[0].year { Some(year) => (year), None => "Undated" } }
                    @for affiliation in year { dd { a href=(context.uris.at("page", Kind::Organization, &affiliation.organisation)) { (affiliation.name) } } }
                }
            }
        }
    }
}
