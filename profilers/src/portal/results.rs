//! The front page, which is the search.

use axum::http::StatusCode;
use axum::response::IntoResponse;
use isobroker_model::Record;
use isobroker_model::formats::rdf::{Kind, Uris};
use isobroker_model::places::Gazetteer;
use isobroker_model::seams::Page as Found;
use maud::{Markup, html};

use super::facets::Facet;
use super::highlight::Highlighter;
use super::inquiry::Inquiry;
use super::{Answer, Visit, download, histogram};
use crate::html::Page;
use crate::html::map::Map;
use crate::html::words::{Reader, byline, counted};
use crate::http::{LIGHT_PAGE, compute};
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
/// Of those that match the words.
const KEYWORDS_SHOWN: usize = 3;
const NEWEST: &str = "-date";
const ORDERS: [(&str, &str); 5] = [
    ("relevance", "Best match"),
    (NEWEST, "Newest"),
    ("date", "Oldest"),
    ("title", "Title"),
    ("-modified", "Last changed"),
];

pub(super) async fn page(visit: Visit) -> Answer {
    let inquiry = Inquiry::new(&visit, "/");
    let has_words = inquiry.parameters.get("q").is_some();
    let order =
        inquiry.parameters.get("sort").unwrap_or(if has_words { ORDERS[0].0 } else { NEWEST }).to_owned();
    if inquiry.parameters.get("format").is_some_and(|format| !format.eq_ignore_ascii_case("html")) {
        return download::file(&inquiry, &order).await;
    }
    let mut search =
        inquiry.read(&["format"], &[("count", &LIGHT_PAGE.to_string()), ("sort", &order)]).await?;
    let (found, counts) = inquiry.run(&mut search, &[&FACETS[..], &[histogram::COVERED]].concat()).await?;

    let is_heavy = found.entries.len() > LIGHT_PAGE;
    let render = move || {
        let inquiry = Inquiry::new(&visit, "/");
        let title = match (inquiry.parameters.get("q"), inquiry.is_narrowed()) {
            (Some(words), _) => words,
            (None, true) => "Search",
            (None, false) => &visit.site.service.title,
        };
        let page = visit.page(title).in_section("/").wide();
        let feed = inquiry.elsewhere("/opensearch", &[("sort", "-modified"), ("count", "50")]);
        let head = html! {
            meta name="description" content=(visit.site.service.summary);
            @if !inquiry.parameters.is_empty() { meta name="robots" content="noindex"; }
            link rel="alternate" type="application/atom+xml" title="These results" href=(feed);
        };
        let content = html! {
            div.masthead.indented {
                @if inquiry.is_narrowed() { h1.unseen { "Search" } } @else { h1 { (title) } p.quiet { (visit.site.service.summary) } }
                (inquiry.search_form(&page))
                (inquiry.chips())
            }
            div.finder {
                section.results aria-labelledby="total" {
                    (toolbar(&inquiry, &page, &found, &order, &feed))
                    @for remark in live::remarks(&found.live) { p.notice role="status" { (remark) } }
                    @if found.entries.is_empty() { (nothing(&inquiry, found.total)) } @else { (list(&inquiry, &search, &found)) }
                    (inquiry.pager(&search, found.total))
                }
                section #where .beside aria-labelledby="where-heading" {
                    h2 #where-heading .unseen { "Where and when" }
                    (area(&inquiry, &page, &found))
                    (histogram::render(&inquiry, &page, &counts, found.total))
                }
                section #filters .facets aria-labelledby="filters-heading" {
                    h2 #filters-heading .unseen { "Filters" }
                    @for facet in &FACETS { (inquiry.facet(facet, &counts, VALUES_SHOWN)) }
                }
            }
        };
        (live::headers(&found.live), page.reply(StatusCode::OK, head, content)).into_response()
    };
    Ok(compute(is_heavy, render).await)
}

fn toolbar(inquiry: &Inquiry<'_>, page: &Page<'_>, found: &Found, order: &str, feed: &str) -> Markup {
    let is_estimate = found.live.iter().any(|report| report.is_estimate);
    let has_words = inquiry.parameters.get("q").is_some();
    let most = page.site.limits.page_size as u64;
    html! {
        div.toolbar {
            h2 #total { @if is_estimate { "About " } (counted(found.total, "record")) }
            @if found.total > 0 {
                nav.jumps aria-label="On this page" { a href="#filters" { "Filters" } a href="#where" { "Map" } }
                details.menu {
                    summary { span.unseen { "Order: " } (ORDERS.iter().find(|(key, _)| *key == order).map_or(order, |(_, name)| name)) }
                    ul { @for (key, name) in &ORDERS[usize::from(!has_words)..] {
                        li { a href=(inquiry.changed(&["sort"], &[("sort", key)])) rel="nofollow" aria-current=[(*key == order).then_some("true")] { (name) } }
                    } }
                }
                details.menu {
                    summary { "Download" }
                    ul {
                        @if found.total > most { li.quiet { "The first " (counted(most, "record")) } }
                        @for (name, format) in download::offers() {
                            li { a href=(inquiry.changed(&["format", "count"], &[("format", format)])) rel="nofollow" { (name) } }
                        }
                        li { a href=(feed) rel="nofollow" { "Atom feed" } }
                    }
                }
            }
        }
    }
}

fn nothing(inquiry: &Inquiry<'_>, total: u64) -> Markup {
    let base = &inquiry.visit.base;
    let words = inquiry.parameters.get("q");
    html! {
        div.empty {
            @if total > 0 {
                p { "The results end before this page. " a href=(inquiry.changed(&["count"], &[])) { "Go to the first page" } }
            } @else if inquiry.is_narrowed() {
                p { strong { "No record matches." } }
                ul {
                    @if let Some(words) = words {
                        li { "Every word must occur. Check the spelling, or use fewer." }
                        @if inquiry.parameters.pairs().count() > 1 {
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

fn list(inquiry: &Inquiry<'_>, search: &Search, found: &Found) -> Markup {
    let uris = Uris::below(&inquiry.visit.base);
    let highlighter = Highlighter::new(&search.query.filter);
    let reader = Reader::new(&inquiry.visit.headers, inquiry.parameters.get("language"));
    let result = |record: &Record| {
        let (language, title) = reader.title(record);
        let copies: Vec<_> =
            search.query.folded.iter().flat_map(|it| it.others(&record.identifier)).collect();
        html! {
            h3 { a href=(uris.at("page", Kind::Item, &record.identifier)) lang=[language.as_ref().map(|it| it.tag())] { (highlighter.excerpt(title, language)) } }
            p.byline { (byline(record)) }
            @if let Some((language, summary)) = reader.version(record, &record.summary) {
                p lang=[language.as_ref().map(|it| it.tag())] { (highlighter.excerpt(summary, language)) }
            }
            p.origin {
                @let keywords = record.keywords.iter().flat_map(|it| it.text.values()).filter(|it| highlighter.finds(it, language));
                @for keyword in keywords.take(KEYWORDS_SHOWN) { (highlighter.excerpt(keyword, language)) " · " }
                "From " (record.provenance.source)
                @for (at, (identifier, source)) in copies.iter().enumerate() {
                    (if at == 0 { "; also in " } else { ", " }) a href=(uris.at("page", Kind::Item, identifier)) { (source) }
                }
            }
        }
    };
    html! {
        ol.hits start=(search.query.offset.saturating_add(1)) {
            @for (index, entry) in found.entries.iter().enumerate() { li id={ "result-" (index) } { (result(&entry.record)) } }
        }
    }
}

fn area(inquiry: &Inquiry<'_>, page: &Page<'_>, found: &Found) -> Markup {
    let parameter = |name| inquiry.parameters.get(name);
    let place = || Gazetteer::built_in().area(parameter("place")?);
    let map = Map {
        description: "Map of the areas that the results on this page cover",
        footprints: found.entries.iter().map(|entry| &entry.record.footprint).collect(),
        selection: parameter("bbox").and_then(|written| written.parse().ok()).or_else(place),
        box_search: Some(inquiry.open_ended(&["place", "bbox"])),
        ..Map::default()
    };
    html! {
        (map.render(page))
        details.typed {
            summary { "Type a place or a box" }
            form.row action=(page.local(inquiry.path)) aria-label="Area" {
                label { "Place" input name="place" value=[parameter("place")] placeholder="Lisbon" size="10"; }
                label { "Box" input name="bbox" value=[parameter("bbox")] placeholder="west,south,east,north" size="18"; }
                (inquiry.hidden_fields(&["place", "bbox"]))
                button { "Apply" span.unseen { " the area" } }
            }
        }
    }
}
