//! Records as CERIF 1.6, in the nested form.
//!
//! An id is a hash of the content of its entity. So the id is the same in every reply, an organisation that two records
//! share is written once, and importing twice makes no duplicates.

mod agents;
mod context;
mod entity;
mod result;

use std::collections::{BTreeMap, HashSet};

use entity::{Class, Entity};
use xxhash_rust::xxh3::xxh3_128;

use super::ROOT;
use crate::xml::{XmlWriter, ns};
use crate::{Date, Precision, Record};

/// Writes one `CERIF` element for any number of records.
#[derive(Debug, Default)]
pub(in crate::formats) struct Writer {
    written: HashSet<u128>,
    /// The terms of the classes used, by scheme and id. They are defined at the end.
    classes: BTreeMap<String, BTreeMap<String, String>>,
}

impl Writer {
    pub(in crate::formats) fn start(xml: &mut XmlWriter, source_database: &str) -> Self {
        let today = Date::from(jiff::Timestamp::now()).truncated(Precision::Day);
        xml.tag(ROOT)
            .attr("xmlns", ns::CERIF)
            .attr("date", today)
            .attr("sourceDatabase", source_database)
            .open();
        Self::default()
    }

    pub(in crate::formats) fn push(&mut self, xml: &mut XmlWriter, record: &Record) {
        let mut builder = Builder { record, entities: Vec::new() };
        // Two records may claim one resource identifier, and must not merge.
        let result = builder.result(|table, id| !self.written.contains(&key(table, id)));
        for entity in [result].into_iter().chain(builder.entities) {
            if self.written.insert(key(entity.table, &entity.id)) {
                entity.write(xml);
                for Class { scheme, id, term } in entity.into_classes() {
                    self.classes.entry(scheme).or_default().insert(id, term);
                }
            }
        }
    }

    pub(in crate::formats) fn finish(self, xml: &mut XmlWriter) {
        let english = |xml: &mut XmlWriter, name, text: &str| {
            xml.tag(name).attr("cfLangCode", "en").attr("cfTrans", "o").text(text)
        };
        for (scheme, classes) in self.classes {
            xml.tag("cfClassScheme").with(|xml| {
                xml.tag("cfClassSchemeId").text(&scheme);
                // The CRIS has its own names for the schemes of euroCRIS.
                if uuid::Uuid::try_parse(&scheme).is_err() {
                    english(xml, "cfName", &scheme);
                }
                for (id, term) in classes {
                    xml.tag("cfClass").with(|xml| {
                        xml.tag("cfClassId").text(id);
                        english(xml, "cfTerm", &term);
                    });
                }
            });
        }
        xml.close(ROOT);
    }
}

fn key(table: &str, id: &str) -> u128 {
    xxh3_128(format!("{table} {id}").as_bytes())
}

/// Builds the entities of one record.
struct Builder<'a> {
    record: &'a Record,
    /// All but the result itself.
    entities: Vec<Entity>,
}

impl Builder<'_> {
    fn entity(&self, table: &'static str) -> Entity {
        Entity::new(table, self.record.language)
    }

    /// Keeps an entity that other records may share, and returns its id.
    fn keep_shared(&mut self, entity: Entity) -> String {
        self.keep(entity, "")
    }

    /// Keeps an entity that belongs only to this record, and returns its id.
    fn keep_own(&mut self, entity: Entity) -> String {
        self.keep(entity, &self.record.identifier)
    }

    fn keep(&mut self, mut entity: Entity, owner: &str) -> String {
        entity.id = entity.digest(owner);
        let id = entity.id.clone();
        self.entities.push(entity);
        id
    }
}
