//! Records as GeoJSON.

use std::sync::Arc;

use axum::extract::Path;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use isobroker_model::Record;
use isobroker_model::formats::rdf::{Kind, Uris};
use isobroker_model::formats::{Format, ListInfo, ListWriter, Paging, WebLink, write_feature};
use isobroker_model::query::Query;
use isobroker_model::seams::Page;
use isobroker_model::uri::encode_component;
use isobroker_model::xml::ns;

use super::{Answer, Call, GEOJSON, JSON, Problem, collections, pages, search};
use crate::http::{LIGHT_PAGE, LIGHT_REQUEST_BYTES, compute, reply};
use crate::live;
use crate::negotiation::varying;

fn page_links(call: &Call, collection: &str, query: &Query, page: &Page) -> Vec<WebLink> {
    let kept = call.parameters.encoded_without(&["offset", "limit", "f"]);
    let offset = query.offset;
    let size = query.limit;
    let total = page.total as usize;
    let at = |offset: usize, form: &str| {
        format!("{}/collections/{collection}/items?{kept}f={form}&limit={size}&offset={offset}", call.root)
    };
    let (own, other) = if call.wants_html {
        (("html", "text/html"), ("json", GEOJSON))
    } else {
        (("json", GEOJSON), ("html", "text/html"))
    };
    let next = Some(offset.saturating_add(size)).filter(|next| *next < total && !page.entries.is_empty());
    let pages = [
        ("self", Some(offset)),
        ("prev", (offset > 0).then(|| offset.min(total).saturating_sub(size))),
        ("next", next),
    ];
    let pages = pages
        .into_iter()
        .filter_map(|(rel, offset)| Some(WebLink::new(rel, at(offset?, own.0)).of_type(own.1)));
    let collection =
        WebLink::new("collection", format!("{}/collections/{collection}", call.root)).of_type(JSON);
    pages.chain([WebLink::new("alternate", at(offset, other.0)).of_type(other.1), collection]).collect()
}

fn record_links(call: &Call, collection: &str, record: &Record) -> Vec<WebLink> {
    let collection = format!("{}/collections/{collection}", call.root);
    let identifier = encode_component(&record.identifier);
    let by_id = "service=CSW&version=2.0.2&request=GetRecordById&elementSetName=full";
    vec![
        WebLink::new("self", format!("{collection}/items/{identifier}?f=json")).of_type(GEOJSON),
        WebLink::new("alternate", Uris::below(&call.base).at("page", Kind::Item, &record.identifier))
            .of_type("text/html"),
        WebLink::new(
            "alternate",
            format!("{}/csw?{by_id}&outputSchema={}&id={identifier}", call.base, encode_component(ns::GMD)),
        )
        .of_type("application/xml"),
        WebLink::new("collection", collection).of_type(JSON),
    ]
}

pub(super) async fn list(call: Call, Path(collection): Path<String>) -> Answer {
    let filter = collections::filter(&call, &collection).await?;
    let call = Arc::new(call);
    let own = Arc::clone(&call);
    let is_long = call.parameters.pairs().map(|(_, value)| value.len()).sum::<usize>() > LIGHT_REQUEST_BYTES;
    let (query, is_live) =
        compute(is_long, move || search::read(&own.parameters, filter, own.site.limits)).await?;
    let page = if is_live {
        call.site.search_everywhere(query.clone(), &live::route(&call.headers)).await?
    } else {
        call.site.catalog.search(query.clone()).await?
    };
    let headers = live::headers(&page.live);
    let is_heavy = page.entries.len() > LIGHT_PAGE;
    let write = move || {
        let links = page_links(&call, &collection, &query, &page);
        if call.wants_html {
            return pages::items(&call, &collection, &page, &links);
        }
        let mut info = ListInfo::default();
        let mut paging = Paging::default();
        paging.total = page.total;
        paging.start = (query.offset as u64).saturating_add(1);
        paging.size = query.limit;
        paging.returned = page.entries.len();
        paging.live = page.live;
        info.title = collections::title(&call, &collection);
        info.links = links;
        info.paging = Some(paging);
        let mut list = ListWriter::with_info(Format::GeoJson, info);
        let features: String = page
            .entries
            .iter()
            .map(|it| list.push_linked(&it.record, None, &record_links(&call, &collection, &it.record)))
            .collect();
        reply(StatusCode::OK, GEOJSON, features + &list.finish())
    };
    Ok(varying((headers, compute(is_heavy, write).await).into_response()))
}

pub(super) async fn one(call: Call, Path((collection, identifier)): Path<(String, String)>) -> Answer {
    let filter = collections::filter(&call, &collection).await?;
    let found = call.site.get_anywhere(vec![identifier.clone()], &live::route(&call.headers)).await?.pop();
    let found = found.filter(|entry| filter.matches(&entry.record));
    let record = found
        .ok_or_else(|| {
            Problem(StatusCode::NOT_FOUND, format!("there is no record `{identifier}` in `{collection}`"))
        })?
        .record;
    Ok(varying(if call.wants_html {
        crate::linked_data::item_page(Arc::clone(&call.site), call.headers, &identifier).await
    } else {
        reply(StatusCode::OK, GEOJSON, write_feature(&record, &record_links(&call, &collection, &record)))
    }))
}
