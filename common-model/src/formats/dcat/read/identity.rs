//! Reads the identifiers and the type of a resource.

use super::{Reader, name_of};
use crate::formats::dcat::{Node, local_name};
use crate::formats::dublin_core;
use crate::model::non_default;
use crate::{
    Bibliographic, CoupledResource, Identifier, Link, Operation, Record, ResourceType, Service,
    is_global_identifier,
};

impl Reader<'_> {
    pub(super) fn identify(&self, record: &mut Record, entry: Option<&Node>, is_rdf: bool) {
        let stated: Vec<_> = self
            .node
            .all(&["identifier", "id"])
            .filter_map(|it| it.first(&["notation", "value"]).or(it.value.as_deref()))
            .collect();
        let of_entry = entry.and_then(|it| it.first(&["identifier"]));
        let global = of_entry.into_iter().chain(stated.iter().copied()).find(|it| is_global_identifier(it));
        let own = if is_rdf {
            global.or(self.node.iri()).or(of_entry).or(stated.first().copied())
        } else {
            stated.first().copied().or(self.node.iri())
        };
        // For example, a prefixed name whose prefix is declared only in a remote context.
        let unresolved =
            self.node.value.as_deref().filter(|it| !it.starts_with("file:") && !it.starts_with("_:"));
        record.identifier = own.or(unresolved).unwrap_or_default().to_owned();
        let others = stated.into_iter().chain(self.node.iri()).chain(self.node.values(&["doi"]));
        record.resource_identifiers = others.map(Identifier::new).collect();
    }

    pub(super) fn kind(&self, record: &mut Record) {
        let node = self.node;
        record.type_terms = node.values(&["type"]).map(str::to_owned).collect();
        let stated = record
            .type_terms
            .iter()
            .map(|term| dublin_core::resource_type(term))
            .find(ResourceType::is_listed);
        record.resource_type = Some(if node.has_type(&["DataService"]) {
            ResourceType::Service
        } else if node.has_type(&["DatasetSeries"]) {
            ResourceType::Series
        } else if node.has_type(&["Document"]) {
            stated.unwrap_or(ResourceType::Publication)
        } else {
            stated.unwrap_or(ResourceType::Dataset)
        });
        let owned = |names: &[&str]| node.first(names).map(str::to_owned);
        record.bibliographic = non_default(Bibliographic {
            volume: owned(&["volume"]),
            issue: owned(&["issue"]),
            pages: owned(&["pages"]),
            ..Bibliographic::default()
        });
        if record.resource_type == Some(ResourceType::Service) {
            let endpoints: Vec<_> = node.values(&["endpointurl"]).map(Link::to).collect();
            record.links.extend(endpoints.iter().cloned());
            record.service = Some(Service {
                kind: node.first(&["servicetype", "type"]).map(|kind| local_name(kind).to_owned()),
                operations: (!endpoints.is_empty())
                    .then(|| Operation { endpoints, ..Operation::default() })
                    .into_iter()
                    .collect(),
                operates_on: node
                    .all(&["servesdataset"])
                    .map(|it| CoupledResource { identifier: name_of(it), ..CoupledResource::default() })
                    .collect(),
                ..Service::default()
            });
        }
    }
}
