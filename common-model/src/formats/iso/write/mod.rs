//! ISO 19139 from the model. A mandatory value that is unknown is written as `gco:nilReason`.

mod citation;
mod distribution;
mod extent;
mod identification;
mod quality;
mod values;

use values::Writer;

use crate::formats::Detail;
use crate::xml::XmlWriter;
use crate::{Record, ResourceType};

pub(in crate::formats) fn write(xml: &mut XmlWriter, record: &Record, detail: Detail) {
    xml.tag("gmd:MD_Metadata")
        .declare(&["gmd", "gco", "gmx", "srv", "gml", "xlink", "xsi"])
        .with(|xml| Writer::new(xml, record, detail).metadata());
}

impl Writer<'_> {
    fn metadata(&mut self) {
        let record = self.record;
        self.string("gmd:fileIdentifier", &record.identifier);
        if self.detail > Detail::Brief {
            self.languages("gmd:language", record.language);
            // What is written is UTF-8, whatever the original was.
            self.code("gmd:characterSet", "gmd:MD_CharacterSetCode", "utf8");
            self.strings("gmd:parentIdentifier", &record.parent);
        }
        self.codes(
            "gmd:hierarchyLevel",
            "gmd:MD_ScopeCode",
            record.resource_type.as_ref().map(ResourceType::code),
        );
        if self.detail > Detail::Brief {
            self.strings("gmd:hierarchyLevelName", &record.type_name);
        }
        if self.detail == Detail::Brief {
            self.nil("gmd:contact", "withheld");
        } else if record.contacts.is_empty() {
            self.nil("gmd:contact", "unknown");
        } else {
            self.parties("gmd:contact", &record.contacts);
        }
        self.date("gmd:dateStamp", record.modified);
        if self.detail > Detail::Brief {
            self.strings("gmd:metadataStandardName", &record.standard_name);
            self.strings("gmd:metadataStandardVersion", &record.standard_version);
        }
        self.locales();
        if self.detail > Detail::Brief {
            for system in &record.reference_systems {
                self.nest(&["gmd:referenceSystemInfo", "gmd:MD_ReferenceSystem"], |iso| {
                    iso.identifier_as("gmd:referenceSystemIdentifier", "gmd:RS_Identifier", system);
                });
            }
        }
        self.identifications();
        if self.detail > Detail::Brief {
            self.distribution();
            self.quality();
        }
    }
}
