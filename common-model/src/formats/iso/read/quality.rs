//! Lineage and conformity.

use super::values::{Iso, Reader};
use crate::model::non_default;
use crate::xml::Element;
use crate::{Conformity, Record};

impl Reader<'_> {
    pub(super) fn quality(&mut self, root: Element<'_>, record: &mut Record) {
        let reports = || root.objects("dataQualityInfo");
        for lineage in reports().flat_map(|it| it.objects("lineage")).chain(root.objects("resourceLineage")) {
            record.lineage.append_text(&self.text(lineage, "statement"));
            record.lineage_sources.extend(lineage.objects("source").filter_map(|source| {
                let cited =
                    || source.object("sourceCitation").map(|it| self.text(it, "title")).unwrap_or_default();
                non_default(self.text(source, "description").or_else(cited))
            }));
        }
        for result in
            reports().flat_map(|it| it.objects("report")).flat_map(|report| report.objects("result"))
        {
            let Some(specification) = self.cited(result, "specification") else { continue };
            let pass = match result.string("pass").map(|pass| pass.to_ascii_lowercase()).as_deref() {
                Some("true" | "1" | "yes") => Some(true),
                Some("false" | "0" | "no") => Some(false),
                _ => None,
            };
            record.conformity.push(Conformity {
                specification,
                pass,
                explanation: self.text(result, "explanation"),
            });
        }
    }
}
