//! The Explore page: facet lists beside a map. A selection in any of them filters the others.

use axum::http::StatusCode;
use isobroker_model::formats::rdf::{self, Kind, Uris};
use isobroker_model::places::Place;
use isobroker_model::query::Property;
use isobroker_model::seams::Page as Found;
use maud::{Markup, html};

use super::facets::{Counts, Facet};
use super::search_state::SearchState;
use super::{HandlerResult, RequestContext};
use crate::html::map::{Map, Marker};
use crate::html::words::{LanguagePreferences, byline, counted};

const PATH: &str = "/explore";
const LISTS: [Facet; 6] =
    [Facet::SOURCE, Facet::SERIES, Facet::YEAR, Facet::AUTHOR, Facet::ORGANISATION, Facet::BASED];
/// This can be large, because the lists scroll.
const VALUES_SHOWN: usize = 100;
const MIN_DOT_PIXELS: f64 = 8.0;
const MAX_DOT_PIXELS: f64 = 30.0;
const MIN_COUNT_FOR_LARGEST_DOT: u64 = 10;

pub(super) async fn page(context: RequestContext) -> HandlerResult {
    let state = SearchState::new(&context, PATH);
    let mut search =
        state.read(&["format"], &[("count", "20"), ("sort", "-date"), ("live", "false")]).await?;
    let (found, counts) = state.run(&mut search, &LISTS).await?;
    let page = context.page("Explore").in_section(PATH).wide();
    let map = Map {
        description: "Map of where the organisations are",
        markers: markers(&state, &counts),
        ..Map::default()
    };
    let content = html! {
        div.masthead {
            h1 { "Explore" }
            p.quiet { "Who publishes what, where and when. Choosing a place or an item of any list narrows the others." }
            (state.search_form(&page))
            (state.chips())
        }
        div.explorer {
            section aria-labelledby="places" {
                h2 #places .unseen { "Places" }
                (map.render(&page))
                @if map.markers.is_empty() { p.quiet { "None of these records has an organisation whose place is known." } }
                (people(&state, &found))
            }
            section.lists aria-labelledby="lists" {
                h2 #lists .unseen { "Lists" }
                @for facet in &LISTS { (state.facet(facet, &counts, VALUES_SHOWN)) }
            }
            section.titles aria-labelledby="total" {
                div.toolbar {
                    h2 #total { (counted(found.total, "title")) }
                    a href=(state.url_at("/", &[])) rel="nofollow" { "Open as a search" }
                }
                (titles(&state, &found))
                (state.pager(&search, found.total))
            }
        }
    };
    let head = html! { @if !state.parameters.is_empty() { meta name="robots" content="noindex"; } };
    Ok(page.reply(StatusCode::OK, head, content))
}

fn markers(state: &SearchState<'_>, counts: &Counts) -> Vec<Marker> {
    let places = counts.of(Property::OrganisationPlace);
    let max = places.iter().map(|place| place.count).max().unwrap_or(1).max(MIN_COUNT_FOR_LARGEST_DOT) as f64;
    let markers = places.iter().filter_map(|place| {
        Some(Marker {
            position: Place::position_in_label(&place.value)?,
            title: format!("{}: {}", Facet::BASED.label(&place.value), counted(place.count, "record")),
            label: None,
            size: MIN_DOT_PIXELS.max(MAX_DOT_PIXELS * (place.count as f64 / max).sqrt()),
            link: Some(state.url_toggling(Facet::BASED.parameter, &place.value)),
            is_chosen: state.has(Facet::BASED.parameter, &place.value),
        })
    });
    markers.collect()
}

/// The pages of the chosen authors.
fn people(state: &SearchState<'_>, found: &Found) -> Markup {
    let uris = Uris::below(&state.context.base);
    let persons =
        found.entries.iter().flat_map(|entry| &entry.record.parties).filter_map(|it| it.person.as_ref());
    let chosen = persons.filter(|person| state.has(Facet::AUTHOR.parameter, &person.name));
    let chosen: std::collections::BTreeMap<_, _> =
        chosen.filter_map(|it| Some((rdf::person_id(it)?, &it.name))).collect();
    html! { @for (id, name) in chosen { p { a href=(uris.at("page", Kind::Person, &id)) { (name) ": papers, co-authors and affiliations" } } } }
}

fn titles(state: &SearchState<'_>, found: &Found) -> Markup {
    let uris = Uris::below(&state.context.base);
    let languages = LanguagePreferences::new(&state.context.headers, state.parameters.get("language"));
    html! {
        @if found.entries.is_empty() { p.empty { "Nothing matches. " a href={ (state.context.base) (PATH) } { "Start again" } } }
        ol.hits.brief {
            @for record in found.entries.iter().map(|entry| &entry.record) {
                @let (language, title) = languages.title(record);
                li {
                    a.choice href=(state.url_toggling("uid", &record.identifier)) rel="nofollow" lang=[language.as_ref().map(|it| it.tag())] aria-current=[state.has("uid", &record.identifier).then_some("true")] { (title) }
                    p.byline { (byline(record)) " " a href=(uris.at("page", Kind::Item, &record.identifier)) { "Open" span.unseen { " " (title) } } }
                }
            }
        }
    }
}
