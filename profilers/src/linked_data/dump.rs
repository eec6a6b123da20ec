//! Whole graphs as N-Quads, streamed.

use axum::extract::Path;
use axum::http::StatusCode;
use futures_util::{Stream, StreamExt};
use isobroker_model::formats::Format;
use isobroker_model::formats::rdf::{self, Kind, RdfWriter, Uris};
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::{CatalogError, Entry, FactQuery, LinkGraph};

use super::thing::Thing;
use super::{Answer, Visit};
use crate::stream::{self, Pieces};
use crate::{facts, things};

impl Pieces for RdfWriter {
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
    visit: &Visit,
    graph: Option<LinkGraph>,
) -> impl Stream<Item = Result<String, CatalogError>> + Send + use<> {
    let mut query = FactQuery::default();
    query.graph = graph;
    futures_util::stream::try_unfold(
        (query, visit.site.links.clone(), visit.uris.clone()),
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
    visit: Visit,
    filter: Filter,
) -> Result<impl Stream<Item = Result<String, CatalogError>> + Send, CatalogError> {
    let scan = visit.site.catalog.scan(Query::new(filter)).await?;
    Ok(stream::records(visit.site, scan, visit.uris, RdfWriter::new(Format::NQuads)))
}

/// The start of a dump that may hold places.
fn notice(visit: &Visit) -> impl Stream<Item = Result<String, CatalogError>> + Send + use<> {
    futures_util::stream::iter(visit.site.dump_notice().map(Ok))
}

pub(super) async fn everything(visit: Visit) -> Answer {
    let notice = notice(&visit);
    let facts = facts(&visit, None);
    Ok(stream::reply(
        Format::NQuads.media_type(),
        notice.chain(records(visit, Filter::All).await?).chain(facts),
    ))
}

pub(super) async fn source(visit: Visit, Path(name): Path<String>) -> Answer {
    Thing::expect(&visit, Kind::Set, &name).await?;
    Ok(stream::reply(
        Format::NQuads.media_type(),
        notice(&visit).chain(records(visit, things::records_of(Kind::Set, &name)).await?),
    ))
}

pub(super) async fn links(visit: Visit, Path(name): Path<String>) -> Answer {
    let graph = LinkGraph::ALL.into_iter().find(|graph| graph.name() == name);
    let graph = graph.ok_or_else(|| visit.missing(StatusCode::NOT_FOUND, "There is no such graph."))?;
    Ok(stream::reply(Format::NQuads.media_type(), notice(&visit).chain(facts(&visit, Some(graph)))))
}
