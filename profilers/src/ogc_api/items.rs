//! Records as GeoJSON.

use std::sync::Arc;

use axum::extract::Path;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use isobroker_model::Record;
use isobroker_model::formats::rdf::{Kind, Uris};
use isobroker_model::formats::{Format, ListInfo, ListWriter, Paging, WebLink, write_feature};
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::Page;
use isobroker_model::uri::encode_component;
use isobroker_model::xml::ns;

use super::{GEOJSON, HandlerResult, JSON, Problem, RequestContext, collections, pages, search};
use crate::http::{SMALL_PAGE_SIZE, SMALL_REQUEST_BYTES, compute, reply};
use crate::negotiation::vary_on_accept;
use crate::{best_match, live};

fn page_links(context: &RequestContext, collection: &str, query: &Query, page: &Page) -> Vec<WebLink> {
    let kept = context.parameters.encoded_without(&["offset", "limit", "f"]);
    let offset = query.offset;
    let size = query.limit;
    let total = page.total as usize;
    let at = |offset: usize, form: &str| {
        format!("{}/collections/{collection}/items?{kept}f={form}&limit={size}&offset={offset}", context.root)
    };
    let html = ("html", "text/html");
    let json = ("json", GEOJSON);
    let own = if context.wants_html { html } else { json };
    let other = if context.wants_html { json } else { html };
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
        WebLink::new("collection", format!("{}/collections/{collection}", context.root)).of_type(JSON);
    pages.chain([WebLink::new("alternate", at(offset, other.0)).of_type(other.1), collection]).collect()
}

fn record_links(context: &RequestContext, collection: &str, record: &Record) -> Vec<WebLink> {
    let collection = format!("{}/collections/{collection}", context.root);
    let identifier = encode_component(&record.identifier);
    let by_id = "service=CSW&version=2.0.2&request=GetRecordById&elementSetName=full";
    vec![
        WebLink::new("self", format!("{collection}/items/{identifier}?f=json")).of_type(GEOJSON),
        WebLink::new("alternate", Uris::below(&context.base).at("page", Kind::Item, &record.identifier))
            .of_type("text/html"),
        WebLink::new(
            "alternate",
            format!(
                "{}/csw?{by_id}&outputSchema={}&id={identifier}",
                context.base,
                encode_component(ns::GMD)
            ),
        )
        .of_type("application/xml"),
        WebLink::new("collection", collection).of_type(JSON),
    ]
}

pub(super) async fn list(context: RequestContext, Path(collection): Path<String>) -> HandlerResult {
    let filter = collections::filter(&context, &collection).await?;
    let context = Arc::new(context);
    let own = Arc::clone(&context);
    let is_long =
        context.parameters.pairs().map(|(_, value)| value.len()).sum::<usize>() > SMALL_REQUEST_BYTES;
    let read = move || search::read(&own.parameters, filter, own.site.limits, own.site.matching);
    let search::ItemSearch { mut query, best, is_strict, is_live } = compute(is_long, read).await?;
    let plan = context.site.plan(&best).await?;
    if let Some(plan) = &plan {
        query.filter = Filter::And(vec![plan.filter.clone(), query.filter]);
    }
    let page = if is_live {
        context.site.search_everywhere(query.clone(), &live::route(&context.headers)).await?
    } else {
        context.site.catalog.search(query.clone()).await?
    };
    let understanding = plan.map(|plan| plan.understanding(&page)).unwrap_or_default();
    let headers = (live::headers(&page.live), best_match::headers(&understanding));
    let is_heavy = page.entries.len() > SMALL_PAGE_SIZE;
    let write = move || {
        let mut links = page_links(&context, &collection, &query, &page);
        if is_strict && page.total == 0 {
            let kept = context.parameters.encoded_without(&["match", "offset"]);
            let address = format!("{}/collections/{collection}/items?{kept}match=best", context.root);
            links.push(best_match::link(address, if context.wants_html { "text/html" } else { GEOJSON }));
        }
        if context.wants_html {
            return pages::items(&context, &collection, &page, &understanding, &links);
        }
        let mut info = ListInfo::default();
        let mut paging = Paging::default();
        paging.total = page.total;
        paging.start = (query.offset as u64).saturating_add(1);
        paging.size = query.limit;
        paging.returned = page.entries.len();
        paging.live = page.live;
        paging.understanding = understanding;
        info.title = collections::title(&context, &collection);
        info.links = links;
        info.paging = Some(paging);
        let mut list = ListWriter::with_info(Format::GeoJson, info);
        let features: String = page
            .entries
            .iter()
            .map(|it| list.push_linked(&it.record, None, &record_links(&context, &collection, &it.record)))
            .collect();
        reply(StatusCode::OK, GEOJSON, features + &list.finish())
    };
    Ok(vary_on_accept((headers.0, headers.1, compute(is_heavy, write).await).into_response()))
}

pub(super) async fn one(
    context: RequestContext,
    Path((collection, identifier)): Path<(String, String)>,
) -> HandlerResult {
    let filter = collections::filter(&context, &collection).await?;
    let found =
        context.site.get_anywhere(vec![identifier.clone()], &live::route(&context.headers)).await?.pop();
    let found = found.filter(|entry| filter.matches(&entry.record));
    let record = found
        .ok_or_else(|| {
            Problem(StatusCode::NOT_FOUND, format!("there is no record `{identifier}` in `{collection}`"))
        })?
        .record;
    Ok(vary_on_accept(if context.wants_html {
        crate::linked_data::item_page(Arc::clone(&context.site), context.headers, &identifier).await
    } else {
        reply(StatusCode::OK, GEOJSON, write_feature(&record, &record_links(&context, &collection, &record)))
    }))
}
