//! The front page, which is the search.

use axum::http::StatusCode;
use axum::response::IntoResponse;
use isobroker_model::formats::rdf::{Kind, Uris};
use isobroker_model::query::stemming_language;
use isobroker_model::seams::Page as Found;
use isobroker_model::{Language, Record};
use maud::{Markup, html};

use super::facets::Facet;
use super::highlight::Highlighter;
use super::search_state::SearchState;
use super::{HandlerResult, RequestContext, download, histogram, understanding};
use crate::html::Page;
use crate::html::map::Map;
use crate::html::words::{LanguagePreferences, byline, counted};
use crate::http::{SMALL_PAGE_SIZE, compute};
use crate::live;
use crate::opensearch::Search;

const FACETS: [Facet; 7] = [
    Facet::SOURCE,
    Facet::TYPE,
    Facet::TOPIC,
    Facet::KEYWORD,
    Facet::ORGANISATION,
    Facet::FORMAT,
    Facet::YEAR,
];
const VALUES_SHOWN: usize = 6;
/// How many of the keywords that match the search words are shown.
const KEYWORDS_SHOWN: usize = 3;
const NEWEST: &str = "-date";
const ORDERS: [(&str, &str); 5] = [
    ("relevance", "Best match"),
    (NEWEST, "Newest"),
    ("date", "Oldest"),
    ("title", "Title"),
    ("-modified", "Last changed"),
];

pub(super) async fn page(context: RequestContext) -> HandlerResult {
    let state = SearchState::new(&context, "/");
    let order = state
        .parameters
        .get("sort")
        .unwrap_or(if state.can_rank() { ORDERS[0].0 } else { NEWEST })
        .to_owned();
    if state.parameters.get("format").is_some_and(|format| !format.eq_ignore_ascii_case("html")) {
        return download::file(&state, &order).await;
    }
    let mut search =
        state.read(&["format"], &[("count", &SMALL_PAGE_SIZE.to_string()), ("sort", &order)]).await?;
    let (found, counts) = state.run(&mut search, &[&FACETS[..], &[histogram::COVERED]].concat()).await?;

    let is_heavy = found.entries.len() > SMALL_PAGE_SIZE;
    let render = move || {
        let state = SearchState::new(&context, "/");
        let title = match (state.parameters.get("q"), state.is_narrowed()) {
            (Some(words), _) => words,
            (None, true) => "Search",
            (None, false) => &context.site.service.title,
        };
        let page = context.page(title).in_section("/").wide();
        let mut feed = vec![("sort", "-modified"), ("count", "50")];
        if state.parameters.get("q").is_some() && state.parameters.get("match").is_none() {
            feed.push(("match", search.matching.name()));
        }
        let feed = state.url_at("/opensearch", &feed);
        let counted = found.complete.filter(|complete| *complete > 0).unwrap_or(found.total);
        let head = html! {
            meta name="description" content=(context.site.service.summary);
            @if !state.parameters.is_empty() { meta name="robots" content="noindex"; }
            link rel="alternate" type="application/atom+xml" title="These results" href=(feed);
        };
        let content = html! {
            div.masthead.indented {
                @if state.is_narrowed() { h1.unseen { "Search" } } @else { h1 { (title) } p.quiet { (context.site.service.summary) } }
                (state.search_form(&page))
                (state.chips())
            }
            div.finder {
                section.results aria-labelledby="total" {
                    (toolbar(&state, &page, &found, &order, &feed))
                    @for remark in live::remarks(&found.live) { p.notice role="status" { (remark) } }
                    (understanding::notices(&state, &search.understanding(&found), found.total))
                    @if found.entries.is_empty() { (nothing(&state, &search, &found)) } @else { (list(&state, &search, &found)) }
                    (state.pager(&search, found.total))
                }
                section #where .beside aria-labelledby="where-heading" {
                    h2 #where-heading .unseen { "Where and when" }
                    (area(&state, &page, &search, &found))
                    (histogram::render(&state, &page, &counts, counted))
                }
                section #filters .facets aria-labelledby="filters-heading" {
                    h2 #filters-heading .unseen { "Filters" }
                    @for facet in &FACETS { (state.facet(facet, &counts, VALUES_SHOWN)) }
                }
            }
        };
        (live::headers(&found.live), page.reply(StatusCode::OK, head, content)).into_response()
    };
    Ok(compute(is_heavy, render).await)
}

fn toolbar(state: &SearchState<'_>, page: &Page<'_>, found: &Found, order: &str, feed: &str) -> Markup {
    let is_estimate = found.live.iter().any(|report| report.is_estimate);
    let max = page.site.limits.page_size as u64;
    html! {
        div.toolbar {
            h2 #total { @if is_estimate { "About " } (counted(found.total, "record")) }
            @if found.total > 0 {
                nav.jumps aria-label="On this page" { a href="#filters" { "Filters" } a href="#where" { "Map" } }
                details.menu {
                    summary { span.unseen { "Order: " } (ORDERS.iter().find(|(key, _)| *key == order).map_or(order, |(_, name)| name)) }
                    ul { @for (key, name) in &ORDERS[usize::from(!state.can_rank())..] {
                        li { a href=(state.url_with(&["sort"], &[("sort", key)])) rel="nofollow" aria-current=[(*key == order).then_some("true")] { (name) } }
                    } }
                }
                details.menu {
                    summary { "Download" }
                    ul {
                        @if found.total > max { li.quiet { "The first " (counted(max, "record")) } }
                        @for (name, format) in download::offers() {
                            li { a href=(state.url_with(&["format", "count"], &[("format", format)])) rel="nofollow" { (name) } }
                        }
                        li { a href=(feed) rel="nofollow" { "Atom feed" } }
                    }
                }
            }
        }
    }
}

fn nothing(state: &SearchState<'_>, search: &Search, found: &Found) -> Markup {
    let base = &state.context.base;
    let words = state.parameters.get("q");
    html! {
        div.empty {
            @if found.total > 0 {
                p { "The results end before this page. " a href=(state.url_with(&["count"], &[])) { "Go to the first page" } }
            } @else if state.is_narrowed() {
                p { strong { "No record matches." } }
                ul {
                    @if let Some(words) = words {
                        @if search.is_too_strict(found) {
                            li { "Every word must occur. " a href=(state.url_with(&["match"], &[])) { "Find the best matches instead" } }
                        } @else {
                            li { "Check the spelling, or try other words." }
                        }
                        @if state.parameters.pairs().count() > 1 {
                            li { a href={ (base) "/?q=" (isobroker_model::uri::encode_component(words)) } { "Search for these words without the filters" } }
                        }
                    }
                    li { a href={ (base) "/" } { "See all records" } }
                }
            } @else {
                p { strong { "There are no records yet." } }
                p { "A first harvest may still be running: " a href={ (base) "/sources" } { "see the sources" } ". The operator adds one with " code { "isobroker add URL" } "." }
            }
        }
    }
}

fn list(state: &SearchState<'_>, search: &Search, found: &Found) -> Markup {
    let uris = Uris::below(&state.context.base);
    let highlighter = Highlighter::new(&search.query.filter);
    let languages = LanguagePreferences::new(&state.context.headers, state.parameters.get("language"));
    let result = |record: &Record| {
        let (language, title) = languages.title(record);
        let usual = stemming_language(record);
        let stemmed =
            |language: Option<Language>| language.filter(|it| Some(*it) != record.language).unwrap_or(usual);
        let copies: Vec<_> =
            search.query.folded.iter().flat_map(|it| it.others(&record.identifier)).collect();
        html! {
            h3 { a href=(uris.at("page", Kind::Item, &record.identifier)) lang=[language.as_ref().map(|it| it.tag())] { (highlighter.excerpt(title, stemmed(language))) } }
            p.byline { (byline(record)) }
            @if let Some((language, summary)) = languages.version(record, &record.summary) {
                p lang=[language.as_ref().map(|it| it.tag())] { (highlighter.excerpt(summary, stemmed(language))) }
            }
            p.origin {
                @let keywords = record.keywords.iter().flat_map(|it| it.text.versions()).filter(|it| highlighter.finds(&it.value, stemmed(it.language)));
                @for keyword in keywords.take(KEYWORDS_SHOWN) { (highlighter.excerpt(&keyword.value, stemmed(keyword.language))) " · " }
                "From " (record.provenance.source)
                @for (at, (identifier, source)) in copies.iter().enumerate() {
                    (if at == 0 { "; also in " } else { ", " }) a href=(uris.at("page", Kind::Item, identifier)) { (source) }
                }
            }
        }
    };
    let offset = search.query.offset;
    let complete =
        found.complete.filter(|complete| *complete > 0).map_or(usize::MAX, |complete| complete as usize);
    let first_partial = complete.saturating_sub(offset).min(found.entries.len());
    let hits = |indexes: std::ops::Range<usize>| {
        html! {
            @if !indexes.is_empty() {
                ol.hits start=(offset.saturating_add(indexes.start + 1)) {
                    @for index in indexes { li id={ "result-" (index) } { (result(&found.entries[index].record)) } }
                }
            }
        }
    };
    html! {
        (hits(0..first_partial))
        @if first_partial < found.entries.len() { h2 #partial .divider { "Partial matches: records with only some of the words" } }
        (hits(first_partial..found.entries.len()))
    }
}

fn area(state: &SearchState<'_>, page: &Page<'_>, search: &Search, found: &Found) -> Markup {
    let parameter = |name| state.parameters.get(name);
    let place = || search.places.first().map(|place| place.bounds);
    let map = Map {
        description: "Map of the areas that the results on this page cover",
        footprints: found.entries.iter().map(|entry| &entry.record.footprint).collect(),
        selection: parameter("bbox").and_then(|written| written.parse().ok()).or_else(place),
        box_search: Some(state.url_prefix(&["place", "bbox"])),
        ..Map::default()
    };
    html! {
        (map.render(page))
        details.typed {
            summary { "Type a place or a box" }
            form.row action=(page.local(state.path)) aria-label="Area" {
                label { "Place" input name="place" value=[parameter("place")] placeholder="Lisbon" size="10"; }
                label { "Box" input name="bbox" value=[parameter("bbox")] placeholder="west,south,east,north" size="18"; }
                (state.hidden_fields(&["place", "bbox"]))
                button { "Apply" span.unseen { " the area" } }
            }
        }
    }
}
