//! A `dcat:Catalog` with its resources, and its Hydra links.

use crate::formats::rdf::{self, RdfWriter, Statements, Uris};
use crate::formats::{Format, ListInfo};
use crate::{Record, ResourceType};

#[derive(Debug)]
pub(in crate::formats) struct RdfCatalogue {
    writer: RdfWriter,
    iri: String,
}

impl RdfCatalogue {
    pub(in crate::formats) fn new(format: Format, info: &ListInfo) -> Self {
        Self { writer: RdfWriter::new(format), iri: info.uris.catalogue() }
    }

    pub(in crate::formats) fn start(&mut self, info: &ListInfo) -> String {
        let (mut out, own) = (Statements::default(), &self.iri);
        out.class(own, "dcat:Catalog");
        out.text(own, "dct:title", &info.title);
        out.text(own, "dct:description", info.summary.as_deref().unwrap_or("Records from several sources."));
        let publisher = out.part(own, "dct:publisher", "publisher", "foaf:Agent");
        out.text(&publisher, "foaf:name", info.publisher.as_ref().unwrap_or(&info.title));
        info.uris.base().inspect(|base| out.link(own, "foaf:homepage", &format!("{base}/")));
        if let Some((paging, page)) =
            info.paging.as_ref().zip(info.links.iter().find(|link| link.rel == "self"))
        {
            out.paging(own, &page.href, paging, &info.links);
        }
        self.writer.push(&out.into_triples(), None)
    }

    pub(in crate::formats) fn push(&mut self, record: &Record, uris: &Uris) -> String {
        let mut out = Statements::default();
        let predicate =
            if record.resource_type == Some(ResourceType::Service) { "dcat:service" } else { "dcat:dataset" };
        out.link(&self.iri, predicate, &uris.item(&record.identifier));
        let mut triples = out.into_triples();
        triples.extend(rdf::describe_as_dcat(record, uris));
        self.writer.push(&triples, None)
    }

    pub(in crate::formats) fn finish(self) -> String {
        self.writer.finish()
    }
}
