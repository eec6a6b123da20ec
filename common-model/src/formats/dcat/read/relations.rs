//! Reads references to other resources and standards, and the lineage.

use super::{Reader, name_of};
use crate::formats::dcat::Node;
use crate::{Citation, Conformity, Identifier, Record, Relation, RelationKind, Text};

const RELATIONS: [(&str, Option<RelationKind>); 6] = [
    ("haspart", Some(RelationKind::HasPart)),
    ("source", Some(RelationKind::Source)),
    ("isversionof", Some(RelationKind::RevisionOf)),
    ("hasversion", None),
    ("relation", None),
    ("references", None),
];

impl Reader<'_> {
    pub(super) fn relations(&self, record: &mut Record) {
        let cite = |node: &Node| {
            let title = node.label(self.language);
            let identifiers = name_of(node)
                .filter(|name| name != title.as_str())
                .map(Identifier::new)
                .into_iter()
                .collect();
            Citation { title, identifiers, ..Citation::default() }
        };
        for (name, kind) in RELATIONS {
            record.relations.extend(self.node.all(&[name]).map(|it| Relation {
                kind: kind.clone(),
                initiative: None,
                target: cite(it),
            }));
        }
        record.publications.extend(self.node.all(&["isreferencedby"]).map(cite));
        self.node.all(&["provenance"]).for_each(|it| record.lineage.append_text(&it.label(self.language)));
        for standard in self.node.all(&["conformsto", "referencesystem"]) {
            match standard.iri() {
                Some(iri) if iri.contains("/def/crs/") => record.reference_systems.push(Identifier::new(iri)),
                iri => {
                    let title = standard.label(self.language).or_else(|| iri.unwrap_or_default().into());
                    let specification =
                        Citation { title, uri: iri.map(str::to_owned), ..Citation::default() };
                    record.conformity.push(Conformity {
                        specification,
                        pass: Some(true),
                        explanation: Text::default(),
                    });
                }
            }
        }
    }
}
