//! A page of results. Totals and paging go into headers too, since CERIF has no place for them.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use isobroker_model::Record;
use isobroker_model::formats::{Format, Interface, ListInfo, ListWriter, Offer, Paging, WebLink};
use isobroker_model::seams::Page;
use isobroker_model::uri::{encode_component, valid_iri};
use isobroker_model::xml::ns;

use super::search::Search;
use super::{DESCRIPTION_PATH, DESCRIPTION_TYPE, PATH};
use crate::best_match;

/// Proxies reject long headers. With a large geometry, the pagination links would be too long.
const MAX_LINK_HEADER_BYTES: usize = 3000;

pub(super) fn reply(mut info: ListInfo, base: &str, search: &Search, page: &Page) -> Response {
    let Offer { format, media_type, .. } = search.offer;
    let mut paging = Paging::default();
    paging.total = page.total;
    paging.start = (search.query.offset as u64).saturating_add(1);
    paging.size = search.query.limit;
    paging.returned = page.entries.len();
    paging.search_terms = search.parameters.get("q").map(str::to_owned);
    paging.live.clone_from(&page.live);
    paging.understanding = search.understanding(page);
    let understood = best_match::headers(&paging.understanding);
    let mut links = page_links(base, search, &paging);
    if search.is_too_strict(page) {
        let kept = search.parameters.encoded_without(&["match", "startIndex", "startPage"]);
        links.push(best_match::link(format!("{base}{PATH}?{kept}match=best"), media_type));
    }
    let counts = [
        ("x-total-count", paging.total),
        ("x-start-index", paging.start),
        ("x-items-per-page", paging.size as u64),
    ];

    info.links = links.clone();
    info.paging = Some(paging);
    let uris = info.uris.clone();
    let mut list = ListWriter::with_info(format, info);
    let mut body = String::new();
    for entry in &page.entries {
        let mut links = record_links(base, &entry.record);
        for (identifier, source) in
            search.query.folded.iter().flat_map(|it| it.others(&entry.record.identifier))
        {
            let mut link = WebLink::new("duplicate", uris.item(identifier));
            link.title = Some(source.clone());
            links.push(link);
        }
        body += &list.push_linked(&entry.record, entry.original.as_ref(), &links);
    }
    let mut response = crate::http::reply(StatusCode::OK, media_type, body + &list.finish());
    let headers = response.headers_mut();
    headers.extend(crate::live::headers(&page.live));
    headers.extend(understood);
    for (name, count) in counts {
        headers.insert(name, count.into());
    }
    let header_of = |wanted: fn(&&WebLink) -> bool| {
        links
            .iter()
            .filter(wanted)
            .map(|link| format!("<{}>; rel=\"{}\"", valid_iri(&link.href), link.rel))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let all = Some(header_of(|_| true)).filter(|all| all.len() <= MAX_LINK_HEADER_BYTES);
    let link = all.unwrap_or_else(|| header_of(|link| matches!(link.rel, "next" | "search")));
    if let Ok(link) = HeaderValue::try_from(link) {
        headers.insert(header::LINK, link);
    }
    response
}

fn page_links(base: &str, search: &Search, paging: &Paging) -> Vec<WebLink> {
    let kept = search.parameters.encoded_without(&["startIndex", "startPage", "count"]);
    let start = paging.start;
    let size = paging.size as u64;
    let total = paging.total;
    let next = start.saturating_add(size);
    let pages = [
        ("self", Some(start)),
        ("first", Some(1)),
        ("previous", (start > 1 && size > 0).then(|| start.min(total + 1).saturating_sub(size).max(1))),
        ("next", (size > 0 && next <= total).then_some(next)),
        ("last", (size > 0 && start <= total).then(|| start + (total - start) / size * size)),
    ];
    let pages = pages.into_iter().filter_map(|(rel, start)| {
        Some(
            WebLink::new(rel, format!("{base}{PATH}?{kept}startIndex={}&count={size}", start?))
                .of_type(search.offer.media_type),
        )
    });
    pages
        .chain([WebLink::new("search", format!("{base}{DESCRIPTION_PATH}")).of_type(DESCRIPTION_TYPE)])
        .collect()
}

fn record_links(base: &str, record: &Record) -> Vec<WebLink> {
    let identifier = encode_component(&record.identifier);
    let by_id = "service=CSW&version=2.0.2&request=GetRecordById&elementSetName=full";
    let iso = format!("{base}/csw?{by_id}&outputSchema={}&id={identifier}", encode_component(ns::GMD));
    let mut links = vec![WebLink::new("alternate", iso).of_type("application/xml")];
    if let Some(cerif) = Interface::OpenSearch.offer_of(Format::Cerif) {
        let address = format!("{base}{PATH}?uid={identifier}&format={}", cerif.name);
        links.push(WebLink::new("alternate", address).of_type(cerif.media_type));
    }
    links
}
