//! Links between things.

use isobroker_model::formats::rdf::digest;
use isobroker_model::seams::{Cause, Fact, FactQuery, LinkGraph, Object};
use rusqlite::{Connection, params};

use super::key;
use crate::storage::link_rows::{self, AXIOM_PREFIX, REIFYING, Row};

const LINKING: [&str; 2] = ["owl:sameAs", "owl:differentFrom"];

pub(super) fn insert(
    database: &Connection,
    owner: i64,
    [a, predicate, b]: [&str; 3],
    reason: &str,
) -> Result<(), Cause> {
    let first = a.min(b);
    let second = a.max(b);
    let mut insert =
        database.prepare_cached("INSERT OR IGNORE INTO links VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    insert.execute(params![
        owner,
        digest(&(first, second)) as i64,
        key(&first),
        key(&second),
        first,
        predicate,
        second,
        reason
    ])?;
    Ok(())
}

/// The condition that narrows the rows, and its parameter.
fn narrowing(query: &FactQuery) -> (&'static str, i64) {
    let object = match &query.object {
        Some(Object::Iri(iri)) if !iri.starts_with("owl:") => Some(iri.as_str()),
        _ => None,
    };
    let Some(iri) = query.subject.as_deref().or(object) else { return ("number >= ?2", 0) };
    match iri.strip_prefix(AXIOM_PREFIX).and_then(|hex| u64::from_str_radix(hex, 16).ok()) {
        Some(axiom) => ("axiom = ?2", axiom as i64),
        None => ("number IN (SELECT number FROM links WHERE first_key = ?2 OR second_key = ?2)", key(&iri)),
    }
}

/// Adds the matching statements to `found`, up to the query's limit.
pub(super) fn select(database: &Connection, query: &FactQuery, found: &mut Vec<Fact>) -> Result<(), Cause> {
    let is_ours = |predicate: &str| LINKING.contains(&predicate) || REIFYING.contains(&predicate);
    if query.graph.is_some_and(|graph| graph != LinkGraph::SameAs)
        || !query.predicate.as_deref().is_none_or(is_ours)
    {
        return Ok(());
    }
    let (condition, parameter) = narrowing(query);
    let mut select = database
        .prepare_cached(&format!("SELECT * FROM links WHERE number >= ?1 AND {condition} ORDER BY number"))?;
    let mut rows = select.query(params![link_rows::link_id(query.after), parameter])?;
    while let Some(row) = rows.next()?.filter(|_| found.len() < query.limit) {
        Row::link(row)?.add_answers(query, found);
    }
    Ok(())
}
