//! A `dcat:Catalog` with its resources, and its Hydra links.

use crate::ResourceType;
use crate::formats::list::{Frame, ListItem, ListOutput};
use crate::formats::rdf::{self, RdfWriter, Statements};
use crate::formats::{Format, ListInfo};

#[derive(Debug)]
struct Catalogue {
    writer: RdfWriter,
    iri: String,
}

pub(super) fn open(format: Format, output: &mut ListOutput, info: &ListInfo) -> Box<dyn Frame> {
    let iri = info.uris.catalogue();
    let mut out = Statements::default();
    out.class(&iri, "dcat:Catalog");
    out.text(&iri, "dct:title", &info.title);
    out.text(&iri, "dct:description", info.summary.as_deref().unwrap_or("Records from several sources."));
    let publisher = out.part(&iri, "dct:publisher", "publisher", "foaf:Agent");
    out.text(&publisher, "foaf:name", info.publisher.as_ref().unwrap_or(&info.title));
    if let Some(base) = info.uris.base() {
        out.link(&iri, "foaf:homepage", &format!("{base}/"));
    }
    if let Some(paging) = &info.paging
        && let Some(page) = info.links.iter().find(|link| link.rel == "self")
    {
        out.paging(&iri, &page.href, paging, &info.links);
    }
    let mut writer = RdfWriter::new(format);
    output.text = writer.push(&out.into_triples(), None);
    Box::new(Catalogue { writer, iri })
}

impl Frame for Catalogue {
    fn push(&mut self, output: &mut ListOutput, item: &ListItem<'_>) {
        let is_service = item.record.resource_type == Some(ResourceType::Service);
        let predicate = if is_service { "dcat:service" } else { "dcat:dataset" };
        let mut out = Statements::default();
        out.link(&self.iri, predicate, &item.uris.item(&item.record.identifier));
        let mut triples = out.into_triples();
        triples.extend(rdf::describe_as_dcat(item.record, item.uris));
        output.text.push_str(&self.writer.push(&triples, None));
    }

    fn close(self: Box<Self>, output: &mut ListOutput) {
        output.text.push_str(&self.writer.finish());
    }
}
