//! Who publishes what, where and when: lists beside a map, of which each narrows the others.

use axum::http::StatusCode;
use isobroker_model::formats::rdf::{self, Kind, Uris};
use isobroker_model::places::Place;
use isobroker_model::query::Property;
use isobroker_model::seams::Page as Found;
use maud::{Markup, html};

use super::facets::{Counts, Facet};
use super::inquiry::Inquiry;
use super::{Answer, Visit};
use crate::html::map::{Map, Marker};
use crate::html::words::{Reader, byline, counted};

const PATH: &str = "/explore";
const LISTS: [Facet; 6] =
    [Facet::SOURCE, Facet::SERIES, Facet::YEAR, Facet::AUTHOR, Facet::ORGANISATION, Facet::BASED];
/// The lists scroll.
const VALUES_SHOWN: usize = 100;
const DOT_PIXELS: [f64; 2] = [8.0, 30.0];

pub(super) async fn page(visit: Visit) -> Answer {
    let inquiry = Inquiry::new(&visit, PATH);
    let mut search =
        inquiry.read(&["format"], &[("count", "20"), ("sort", "-date"), ("live", "false")]).await?;
    let (found, counts) = inquiry.run(&mut search, &LISTS).await?;
    let page = visit.page("Explore").in_section(PATH).wide();
    let map = Map {
        description: "Map of where the organisations are",
        markers: markers(&inquiry, &counts),
        ..Map::default()
    };
    let content = html! {
        div.masthead {
            h1 { "Explore" }
            p.quiet { "Who publishes what, where and when. Choosing a place or an item of any list narrows the others." }
            (inquiry.search_form(&page))
            (inquiry.chips())
        }
        div.explorer {
            section aria-labelledby="places" {
                h2 #places .unseen { "Places" }
                (map.render(&page))
                @if map.markers.is_empty() { p.quiet { "None of these records has an organisation whose place is known." } }
                (people(&inquiry, &found))
            }
            section.lists aria-labelledby="lists" {
                h2 #lists .unseen { "Lists" }
                @for facet in &LISTS { (inquiry.facet(facet, &counts, VALUES_SHOWN)) }
            }
            section.titles aria-labelledby="total" {
                div.toolbar {
                    h2 #total { (counted(found.total, "title")) }
                    a href=(inquiry.elsewhere("/", &[])) rel="nofollow" { "Open as a search" }
                }
                (titles(&inquiry, &found))
                (inquiry.pager(&search, found.total))
            }
        }
    };
    let head = html! { @if !inquiry.parameters.is_empty() { meta name="robots" content="noindex"; } };
    Ok(page.reply(StatusCode::OK, head, content))
}

fn markers(inquiry: &Inquiry<'_>, counts: &Counts) -> Vec<Marker> {
    let places = counts.of(Property::OrganisationPlace);
    let most = places.iter().map(|place| place.count).max().unwrap_or(1).max(10) as f64;
    let markers = places.iter().filter_map(|place| {
        Some(Marker {
            position: Place::position_in_label(&place.value)?,
            title: format!("{}: {}", Facet::BASED.label(&place.value), counted(place.count, "record")),
            label: None,
            size: DOT_PIXELS[0].max(DOT_PIXELS[1] * (place.count as f64 / most).sqrt()),
            link: Some(inquiry.toggled(Facet::BASED.parameter, &place.value)),
            is_chosen: inquiry.has(Facet::BASED.parameter, &place.value),
        })
    });
    markers.collect()
}

/// The pages of the chosen authors.
fn people(inquiry: &Inquiry<'_>, found: &Found) -> Markup {
    let uris = Uris::below(&inquiry.visit.base);
    let persons =
        found.entries.iter().flat_map(|entry| &entry.record.parties).filter_map(|it| it.person.as_ref());
    let chosen = persons.filter(|person| inquiry.has(Facet::AUTHOR.parameter, &person.name));
    let chosen: std::collections::BTreeMap<_, _> =
        chosen.filter_map(|it| Some((rdf::person_id(it)?, &it.name))).collect();
    html! { @for (id, name) in chosen { p { a href=(uris.at("page", Kind::Person, &id)) { (name) ": papers, co-authors and affiliations" } } } }
}

fn titles(inquiry: &Inquiry<'_>, found: &Found) -> Markup {
    let uris = Uris::below(&inquiry.visit.base);
    let reader = Reader::new(&inquiry.visit.headers, inquiry.parameters.get("language"));
    html! {
        @if found.entries.is_empty() { p.empty { "Nothing matches. " a href={ (inquiry.visit.base) (PATH) } { "Start again" } } }
        ol.hits.brief {
            @for record in found.entries.iter().map(|entry| &entry.record) {
                @let (language, title) = reader.title(record);
                li {
                    a.choice href=(inquiry.toggled("uid", &record.identifier)) rel="nofollow" lang=[language.as_ref().map(|it| it.tag())] aria-current=[inquiry.has("uid", &record.identifier).then_some("true")] { (title) }
                    p.byline { (byline(record)) " " a href=(uris.at("page", Kind::Item, &record.identifier)) { "Open" span.unseen { " " (title) } } }
                }
            }
        }
    }
}
