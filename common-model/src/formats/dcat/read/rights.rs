//! Reads licences and access rights.

use super::Reader;
use crate::formats::dcat::{Node, local_name};
use crate::model::non_default;
use crate::{Licence, Record, Restriction};

impl Reader<'_> {
    pub(super) fn licence(&self, node: &Node) -> Option<Licence> {
        // An IRI that only names a node in the file is not the URL of a licence.
        let uri = node.iri().filter(|iri| node.fields.is_empty() || !iri.contains('#'));
        non_default(Licence { text: node.label(self.language), uri: uri.map(str::to_owned) })
    }

    pub(super) fn rights(&self, node: &Node, record: &mut Record) {
        let constraints = &mut record.constraints;
        constraints.usage_notes.extend(node.all(&["license", "licence"]).filter_map(|it| self.licence(it)));
        constraints
            .limitations
            .extend(node.all(&["rights", "accesslevelcomment"]).filter_map(|it| self.licence(it)));
        for level in node.all(&["accesslevel", "accessrights"]) {
            match level
                .value
                .as_deref()
                .map(|it| local_name(it).to_lowercase().replace(['-', '_'], " "))
                .as_deref()
            {
                Some("public") => constraints.access.push(Restriction::Unrestricted),
                Some("restricted" | "restricted public") => constraints.access.push(Restriction::Restricted),
                Some("non public") => {
                    constraints.access.push(Restriction::Restricted);
                    constraints.access_notes.push(Licence { text: "non-public".into(), uri: None });
                }
                _ => constraints.access_notes.extend(self.licence(level)),
            }
        }
    }
}
