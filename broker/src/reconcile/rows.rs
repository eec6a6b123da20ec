//! What is stored for one fact or one link, and the statements that it stands for.

use isobroker_model::seams::{Cause, Fact, FactQuery, LinkGraph, Object};
use rusqlite::Connection;
use serde::{Deserialize, Serialize};

/// The statements of links are numbered after all other facts.
const FIRST_NUMBER: u64 = 1 << 50;
const NUMBERS_PER_LINK: u64 = 8;
pub(super) const AXIOM_PREFIX: &str = "/graph/sameas#";
pub(super) const REIFYING: [&str; 5] =
    ["rdf:type", "owl:annotatedSource", "owl:annotatedProperty", "owl:annotatedTarget", "rdfs:comment"];

/// The cluster engine stores it as it is.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Row {
    /// `datatype` is empty for an IRI.
    Fact { id: u64, graph: String, subject: String, predicate: String, object: String, datatype: String },
    /// It is told as statements both ways, and a reified reason.
    Link { id: u64, axiom: i64, first: String, predicate: String, second: String, reason: String },
}

/// How far another has been told of the rows: the last fact, the last link and the last withdrawal.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Told(u64, u64, u64);

/// The id of the link whose statements have this number.
pub(super) fn link_id(number: u64) -> u64 {
    number.saturating_sub(FIRST_NUMBER) / NUMBERS_PER_LINK
}

impl Row {
    /// From `SELECT *`.
    pub(super) fn fact(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        let (id, _owner, graph, subject, predicate, object, datatype): (_, i64, _, _, _, _, _) =
            row.try_into()?;
        Ok(Self::Fact { id, graph, subject, predicate, object, datatype })
    }

    /// From `SELECT *`.
    pub(super) fn link(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        let (id, _, axiom, _, _, first, predicate, second, reason): (_, i64, _, i64, i64, _, _, _, _) =
            row.try_into()?;
        Ok(Self::Link { id, axiom, first, predicate, second, reason })
    }

    /// That of its first statement.
    pub(crate) fn number(&self) -> u64 {
        match self {
            Self::Fact { id, .. } => *id,
            Self::Link { id, .. } => FIRST_NUMBER + id * NUMBERS_PER_LINK,
        }
    }

    pub(crate) fn statements(&self) -> Vec<Fact> {
        let iri = |iri: &str| Object::Iri(iri.to_owned());
        let fact = |graph, ((subject, predicate, object), number): ((&String, &str, Object), u64)| Fact {
            number,
            graph,
            subject: subject.clone(),
            predicate: predicate.to_owned(),
            object,
        };
        match self {
            Self::Fact { id, graph, subject, predicate, object, datatype } => {
                let graph = LinkGraph::ALL.into_iter().find(|known| known.name() == graph);
                let object = if datatype.is_empty() {
                    iri(object)
                } else {
                    Object::Literal(object.clone(), datatype.clone())
                };
                vec![fact(graph.unwrap_or(LinkGraph::SameAs), ((subject, predicate, object), *id))]
            }
            Self::Link { axiom, first, predicate, second, reason, .. } => {
                let axiom = format!("{AXIOM_PREFIX}{:x}", *axiom as u64);
                let reason = Object::Literal(reason.clone(), "xsd:string".to_owned());
                let reified = [iri("owl:Axiom"), iri(first), iri(predicate), iri(second), reason];
                [(first, predicate.as_str(), iri(second)), (second, predicate, iri(first))]
                    .into_iter()
                    .chain(
                        REIFYING
                            .into_iter()
                            .zip(reified)
                            .map(|(predicate, object)| (&axiom, predicate, object)),
                    )
                    .zip(self.number()..)
                    .map(|statement| fact(LinkGraph::SameAs, statement))
                    .collect()
            }
        }
    }

    /// Adds its statements that match to `found`, up to the query's limit.
    pub(crate) fn add_answers(&self, query: &FactQuery, found: &mut Vec<Fact>) {
        let wanted = self.statements().into_iter().filter(|fact| {
            fact.number > query.after
                && query.graph.is_none_or(|wanted| wanted == fact.graph)
                && query.subject.as_ref().is_none_or(|wanted| *wanted == fact.subject)
                && query.predicate.as_ref().is_none_or(|wanted| *wanted == fact.predicate)
                && query.object.as_ref().is_none_or(|wanted| *wanted == fact.object)
        });
        found.extend(wanted.take(query.limit.saturating_sub(found.len())));
    }
}

/// From now on, this connection notes the rows that it deletes.
pub(super) fn keep_track(database: &Connection) -> Result<(), Cause> {
    Ok(database.execute_batch(&format!(
        "CREATE TEMP TABLE withdrawn (id INTEGER PRIMARY KEY AUTOINCREMENT, number INTEGER NOT NULL);
         CREATE TEMP TRIGGER of_facts AFTER DELETE ON facts BEGIN INSERT INTO withdrawn VALUES (NULL, old.number); END;
         CREATE TEMP TRIGGER of_links AFTER DELETE ON links
         BEGIN INSERT INTO withdrawn VALUES (NULL, {FIRST_NUMBER} + old.number * {NUMBERS_PER_LINK}); END;"
    ))?)
}

/// Some new rows, the numbers of some deleted ones, and how far that tells it.
pub(super) fn untold(
    database: &Connection,
    mut told: Told,
    limit: usize,
) -> Result<(Vec<Row>, Vec<u64>, Told), Cause> {
    database.execute("DELETE FROM withdrawn WHERE id <= ?", [told.2])?;
    let mut added = Vec::new();
    let tables =
        [("facts", &mut told.0, Row::fact as fn(&rusqlite::Row<'_>) -> _), ("links", &mut told.1, Row::link)];
    for (table, last, read) in tables {
        let mut select = database
            .prepare_cached(&format!("SELECT * FROM {table} WHERE number > ? ORDER BY number LIMIT ?"))?;
        for row in select.query_map((*last, limit), read)? {
            let row @ (Row::Fact { id, .. } | Row::Link { id, .. }) = row?;
            *last = id;
            added.push(row);
        }
    }
    let mut select = database.prepare_cached("SELECT id, number FROM withdrawn ORDER BY id LIMIT ?")?;
    let withdrawn: Vec<(u64, u64)> =
        select.query_map([limit], |row| row.try_into())?.collect::<Result<_, _>>()?;
    told.2 = withdrawn.last().map_or(told.2, |(id, _)| *id);
    Ok((added, withdrawn.into_iter().map(|(_, number)| number).collect(), told))
}
