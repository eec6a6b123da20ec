//! Writes the distribution of the resource: formats, links and services.

use super::values::Writer;
use crate::formats::Detail;
use crate::uri::valid_iri;
use crate::{CoupledResource, Link, LinkFunction, Service};

impl Writer<'_> {
    pub(super) fn distribution(&mut self) {
        let record = self.record;
        if record.formats.is_empty() && record.links.is_empty() {
            return;
        }
        self.nest(&["gmd:distributionInfo", "gmd:MD_Distribution"], |iso| {
            for format in &record.formats {
                iso.nest(&["gmd:distributionFormat", "gmd:MD_Format"], |iso| {
                    iso.linked_text("gmd:name", &format.name.as_str().into(), format.uri.as_deref());
                    iso.string("gmd:version", format.version.as_deref().unwrap_or_default());
                });
            }
            if !record.links.is_empty() {
                iso.nest(&["gmd:transferOptions", "gmd:MD_DigitalTransferOptions"], |iso| {
                    record.links.iter().for_each(|link| iso.link("gmd:onLine", link));
                });
            }
        });
    }

    pub(super) fn link(&mut self, property: &str, link: &Link) {
        self.nest(&[property, "gmd:CI_OnlineResource"], |iso| {
            iso.value("gmd:linkage", "gmd:URL", valid_iri(&link.url));
            iso.strings("gmd:protocol", &link.protocol);
            iso.texts("gmd:name", [&link.name]);
            iso.texts("gmd:description", [&link.description]);
            iso.codes(
                "gmd:function",
                "gmd:CI_OnLineFunctionCode",
                link.function.as_ref().map(LinkFunction::code),
            );
        });
    }

    pub(super) fn service(&mut self, service: &Service, with_extent: bool) {
        match &service.kind {
            Some(kind) => self.value("srv:serviceType", "gco:LocalName", kind),
            None => self.nil("srv:serviceType", "unknown"),
        }
        self.strings("srv:serviceTypeVersion", &service.versions);
        if with_extent {
            self.extent("srv:extent");
        }
        let full = self.detail == Detail::Full;
        let is_coupled = |it: &&CoupledResource| it.operation.is_some() || it.name.is_some();
        for coupled in service.operates_on.iter().filter(is_coupled).filter(|_| full) {
            self.nest(&["srv:coupledResource", "srv:SV_CoupledResource"], |iso| {
                iso.string("srv:operationName", coupled.operation.as_deref().unwrap_or_default());
                iso.string("srv:identifier", coupled.identifier.as_deref().unwrap_or_default());
                iso.xml.each("gco:ScopedName", &coupled.name);
            });
        }
        self.mandatory_code("srv:couplingType", "srv:SV_CouplingType", service.coupling.as_deref());
        if self.detail == Detail::Brief {
            return self.nil("srv:containsOperations", "withheld");
        }
        self.operations(service);
        for dataset in service.operates_on.iter().filter(|it| !is_coupled(it) || it.url.is_some()) {
            let tag = self.xml.tag("srv:operatesOn").attr_if("uuidref", dataset.identifier.as_ref());
            tag.attr_if("xlink:href", dataset.url.as_deref().map(valid_iri)).empty();
        }
    }

    fn operations(&mut self, service: &Service) {
        if service.operations.is_empty() {
            self.nil("srv:containsOperations", "unknown");
        }
        for operation in &service.operations {
            self.nest(&["srv:containsOperations", "srv:SV_OperationMetadata"], |iso| {
                iso.string("srv:operationName", &operation.name);
                if operation.platforms.is_empty() {
                    iso.nil("srv:DCP", "unknown");
                }
                iso.codes("srv:DCP", "srv:DCPList", &operation.platforms);
                if operation.endpoints.is_empty() {
                    iso.nil("srv:connectPoint", "unknown");
                }
                operation.endpoints.iter().for_each(|endpoint| iso.link("srv:connectPoint", endpoint));
            });
        }
    }
}
