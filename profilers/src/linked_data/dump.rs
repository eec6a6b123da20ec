//! Whole graphs as N-Quads, streamed.

use axum::extract::Path;
use axum::http::StatusCode;
use futures_util::{Stream, StreamExt};
use isobroker_model::formats::Format;
use isobroker_model::formats::rdf::{self, Kind, RdfWriter, Uris};
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::{CatalogError, Entry, FactQuery, LinkGraph};

use super::thing::Thing;
use super::{HandlerResult, RequestContext};
use crate::stream::{self, ChunkWriter};
use crate::{facts, things};

impl ChunkWriter for RdfWriter {
    fn push(&mut self, entries: &[Entry], uris: Uris) -> String {
        let quads = |entry: &Entry| {
            self.push(
                &rdf::describe(&entry.record, &uris, None),
                Some(&uris.source_graph(&entry.record.provenance.source)),
            )
        };
        entries.iter().map(quads).collect()
    }

    fn finish(self) -> String {
        self.finish()
    }
}

fn facts(
    context: &RequestContext,
    graph: Option<LinkGraph>,
) -> impl Stream<Item = Result<String, CatalogError>> + Send + use<> {
    let mut query = FactQuery::default();
    query.graph = graph;
    futures_util::stream::try_unfold(
        (query, context.site.links.clone(), context.uris.clone()),
        async |(mut query, links, uris)| {
            let facts = facts::next(links.as_deref(), &mut query).await?;
            let mut writer = RdfWriter::new(Format::NQuads);
            let text: String = facts
                .iter()
                .map(|fact| writer.push(&[facts::triple(fact, &uris)], Some(&uris.graph(fact.graph.name()))))
                .collect();
            Ok((!facts.is_empty()).then_some((text, (query, links, uris))))
        },
    )
}

async fn records(
    context: RequestContext,
    filter: Filter,
) -> Result<impl Stream<Item = Result<String, CatalogError>> + Send, CatalogError> {
    let scan = context.site.catalog.scan(Query::new(filter)).await?;
    Ok(stream::records(context.site, scan, context.uris, RdfWriter::new(Format::NQuads)))
}

/// The attribution comment at the start of a dump that may contain places.
fn notice(context: &RequestContext) -> impl Stream<Item = Result<String, CatalogError>> + Send + use<> {
    futures_util::stream::iter(context.site.dump_notice().map(Ok))
}

pub(super) async fn everything(context: RequestContext) -> HandlerResult {
    let notice = notice(&context);
    let facts = facts(&context, None);
    Ok(stream::reply(
        Format::NQuads.media_type(),
        notice.chain(records(context, Filter::All).await?).chain(facts),
    ))
}

pub(super) async fn source(context: RequestContext, Path(name): Path<String>) -> HandlerResult {
    Thing::check_exists(&context, Kind::Set, &name).await?;
    Ok(stream::reply(
        Format::NQuads.media_type(),
        notice(&context).chain(records(context, things::records_of(Kind::Set, &name)).await?),
    ))
}

pub(super) async fn links(context: RequestContext, Path(name): Path<String>) -> HandlerResult {
    let graph = LinkGraph::ALL.into_iter().find(|graph| graph.name() == name);
    let graph = graph.ok_or_else(|| context.missing(StatusCode::NOT_FOUND, "There is no such graph."))?;
    Ok(stream::reply(Format::NQuads.media_type(), notice(&context).chain(facts(&context, Some(graph)))))
}
