//! Lineage and conformity.

use super::values::Writer;
use crate::formats::Detail;
use crate::{Conformity, ResourceType};

impl Writer<'_> {
    pub(super) fn quality(&mut self) {
        let record = self.record;
        let has_lineage = !record.lineage.is_empty() || !record.lineage_sources.is_empty();
        if !has_lineage && record.conformity.is_empty() {
            return;
        }
        self.nest(&["gmd:dataQualityInfo", "gmd:DQ_DataQuality"], |iso| {
            iso.nest(&["gmd:scope", "gmd:DQ_Scope"], |iso| {
                iso.mandatory_code(
                    "gmd:level",
                    "gmd:MD_ScopeCode",
                    record.resource_type.as_ref().map(ResourceType::code),
                );
            });
            record.conformity.iter().for_each(|conformity| iso.conformity(conformity));
            if has_lineage {
                iso.nest(&["gmd:lineage", "gmd:LI_Lineage"], |iso| {
                    iso.texts("gmd:statement", [&record.lineage]);
                    for source in record
                        .lineage_sources
                        .iter()
                        .filter(|_| iso.detail == Detail::Full)
                        .collect::<Vec<_>>()
                    {
                        iso.nest(&["gmd:source", "gmd:LI_Source"], |iso| iso.text("gmd:description", source));
                    }
                });
            }
        });
    }

    fn conformity(&mut self, conformity: &Conformity) {
        self.nest(
            &["gmd:report", "gmd:DQ_DomainConsistency", "gmd:result", "gmd:DQ_ConformanceResult"],
            |iso| {
                iso.citation("gmd:specification", &conformity.specification, None);
                iso.text("gmd:explanation", &conformity.explanation);
                match conformity.pass {
                    Some(pass) => iso.value("gmd:pass", "gco:Boolean", pass),
                    None => iso.nil("gmd:pass", "unknown"),
                }
            },
        );
    }
}
