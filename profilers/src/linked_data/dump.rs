//! Whole graphs as N-Quads, streamed.

use axum::extract::Path;
use axum::response::Response;
use isobroker_model::formats::Format;
use isobroker_model::formats::rdf::{self, Kind, RdfWriter, Uris};
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::{CatalogError, Entry};

use super::thing::Thing;
use super::{Answer, Visit};
use crate::stream::{self, Pieces};
use crate::things;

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

async fn dump(visit: Visit, filter: Filter) -> Result<Response, CatalogError> {
    let scan = visit.site.catalog.scan(Query::new(filter)).await?;
    Ok(stream::reply(
        visit.site,
        scan,
        visit.uris,
        Format::NQuads.media_type(),
        RdfWriter::new(Format::NQuads),
    ))
}

pub(super) async fn everything(visit: Visit) -> Answer {
    Ok(dump(visit, Filter::All).await?)
}

pub(super) async fn source(visit: Visit, Path(name): Path<String>) -> Answer {
    Thing::expect(&visit, Kind::Set, &name).await?;
    Ok(dump(visit, things::records_of(Kind::Set, &name)).await?)
}
