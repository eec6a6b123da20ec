//! Reads the distribution of the resource: formats, links and services.

use super::values::{Iso, Reader, anchor};
use crate::model::non_default;
use crate::xml::Element;
use crate::{CoupledResource, DataFormat, Link, LinkFunction, Operation, Record, Service};

impl Reader<'_> {
    pub(super) fn distribution(&mut self, distribution: Element<'_>, record: &mut Record) {
        // Formats, distributors and transfer options nest in each other in any order.
        for holder in distribution.descendants() {
            let formats = holder.objects("distributionFormat").chain(holder.objects("distributorFormat"));
            record.formats.extend(formats.filter_map(|format| self.data_format(format)));
            record.links.extend(holder.objects("onLine").filter_map(|resource| self.link(resource)));
            record.parties.extend(self.parties(holder, "distributorContact"));
        }
    }

    pub(super) fn data_format(&self, format: Element<'_>) -> Option<DataFormat> {
        let (holder, name, version) = match format.object("formatSpecificationCitation") {
            Some(citation) => (citation, "title", "edition"),
            None => (format, "name", "version"),
        };
        Some(DataFormat {
            name: holder.string(name)?,
            version: holder.string(version),
            uri: holder.child(name).and_then(anchor),
        })
    }

    pub(super) fn link(&self, resource: Element<'_>) -> Option<Link> {
        let linkage = resource.child("linkage")?;
        // The Swiss profile has a URL for each language.
        let url =
            linkage.descendants().filter(|it| it.children().next().is_none()).find_map(Element::text)?;
        Some(Link {
            name: self.text(resource, "name"),
            description: self.text(resource, "description"),
            protocol: resource.string("protocol"),
            function: resource.code("function").map(|function| LinkFunction::parse(&function)),
            format: resource
                .object("name")
                .and_then(|name| name.attribute("type"))
                .filter(|it| it.contains('/'))
                .map(str::to_owned),
            ..Link::to(url)
        })
    }

    pub(super) fn service(&self, block: Element<'_>, service: &mut Service) {
        service.kind = service.kind.take().or_else(|| block.string("serviceType"));
        service.versions.extend(block.strings("serviceTypeVersion"));
        service.coupling = service.coupling.take().or_else(|| block.code("couplingType"));
        service.operations.extend(block.objects("containsOperations").filter_map(|operation| {
            non_default(Operation {
                name: operation.string("operationName").unwrap_or_default(),
                platforms: operation
                    .codes("DCP")
                    .chain(operation.codes("distributedComputingPlatform"))
                    .collect(),
                endpoints: operation.objects("connectPoint").filter_map(|point| self.link(point)).collect(),
            })
        }));
        service.operates_on.extend(block.all("operatesOn").filter_map(|dataset| {
            let inline = || dataset.find("identifier")?.children().next()?.string("code");
            non_default(CoupledResource {
                identifier: dataset.attribute("uuidref").map(str::to_owned).or_else(inline),
                url: dataset.attribute("href").map(str::to_owned),
                ..CoupledResource::default()
            })
        }));
        service.operates_on.extend(block.objects("coupledResource").filter_map(|coupled| {
            non_default(CoupledResource {
                identifier: coupled.string("identifier"),
                url: None,
                operation: coupled.string("operationName"),
                name: coupled.text_of("ScopedName").or_else(|| coupled.string("scopedName")),
            })
        }));
    }
}
