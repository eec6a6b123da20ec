//! Every interface: parameters, CQL, OGC filters, tokens, negotiation and the guards of SPARQL.
//!
//! The input is a line with the path and query, a line with `Accept`, and then the body of a POST.
#![no_main]

use std::sync::{Arc, LazyLock};

use async_trait::async_trait;
use axum::Router;
use axum::body::Body;
use axum::http::{Request, header};
use isobroker_model::Limits;
use isobroker_model::query::Query;
use isobroker_model::seams::{Catalog, CatalogError, Change, ChangeQuery, Entry, Page, Scan};
use isobroker_profilers::{BaseUrl, Profilers, Site};
use tokio::runtime::Runtime;
use tower::ServiceExt;

const RECORD: &[u8] = include_bytes!("../../broker/demo/iso19139/pacific-chlorophyll.xml");

struct Plain(Vec<Entry>);

#[async_trait]
impl Catalog for Plain {
    async fn search(&self, query: Query) -> Result<Page, CatalogError> {
        let mut page = Page::default();
        let found: Vec<_> = self.0.iter().filter(|entry| query.filter.matches(&entry.record)).collect();
        page.total = found.len() as u64;
        page.entries = found.into_iter().skip(query.offset).take(query.limit).cloned().collect();
        Ok(page)
    }

    async fn scan(&self, query: Query) -> Result<Box<dyn Scan>, CatalogError> {
        Ok(Box::new(Self(self.search(Query::new(query.filter)).await?.entries)))
    }

    async fn get(&self, identifiers: Vec<String>) -> Result<Vec<Entry>, CatalogError> {
        Ok(self.0.iter().filter(|entry| identifiers.contains(&entry.record.identifier)).cloned().collect())
    }

    async fn changes(&self, _: ChangeQuery) -> Result<Vec<Change>, CatalogError> {
        Ok(Vec::new())
    }
}

#[async_trait]
impl Scan for Plain {
    fn total(&self) -> usize {
        self.0.len()
    }

    async fn entries(&self, positions: std::ops::Range<usize>) -> Result<Vec<Entry>, CatalogError> {
        Ok(self.0.iter().take(positions.end).skip(positions.start).cloned().collect())
    }
}

static SERVER: LazyLock<(Runtime, Router)> = LazyLock::new(|| {
    let entries = isobroker_fuzz::read(RECORD).into_iter().map(|it| Entry::new(it.record, Some(it.original)));
    let mut limits = Limits::default();
    limits.sparql_seconds = 1;
    let base = BaseUrl::Listening(([127, 0, 0, 1], 8080).into());
    let site = Site::new(Arc::new(Plain(entries.collect())), Default::default(), base, limits);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().expect("a runtime");
    (runtime, Profilers::default().routes(site))
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut lines = input.splitn(3, |byte| *byte == b'\n');
    let [target, accept, body] = [(); 3].map(|()| lines.next().unwrap_or_default());
    let request = Request::builder().method(if body.is_empty() { "GET" } else { "POST" }).uri(target);
    let request = request
        .header(header::ACCEPT, accept)
        .header(header::CONTENT_TYPE, "application/x-www-form-urlencoded");
    let Ok(request) = request.body(Body::from(body.to_vec())) else { return };
    let (runtime, routes) = &*SERVER;
    runtime.block_on(async {
        let Ok(reply) = routes.clone().oneshot(request).await;
        let (head, body) = reply.into_parts();
        assert_ne!(head.status, 500);
        let body = axum::body::to_bytes(body, usize::MAX).await.expect("a whole reply");
        if let Some(media_type) = head.headers.get(header::CONTENT_TYPE).and_then(|it| it.to_str().ok()) {
            isobroker_fuzz::check_syntax(media_type, std::str::from_utf8(&body).expect("UTF-8"));
        }
    });
});
