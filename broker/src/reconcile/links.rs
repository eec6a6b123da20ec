//! Links between things. One row is stored for each, and told as statements both ways and a reified reason.

use isobroker_model::formats::rdf::digest;
use isobroker_model::seams::{Cause, Fact, FactQuery, LinkGraph, Object};
use rusqlite::{Connection, params};

use super::key;

/// The statements of links are numbered after all other facts.
const FIRST_NUMBER: u64 = 1 << 50;
const NUMBERS_PER_LINK: u64 = 8;
const AXIOM_PREFIX: &str = "/graph/sameas#";
const LINKING: [&str; 2] = ["owl:sameAs", "owl:differentFrom"];
const REIFYING: [&str; 5] =
    ["rdf:type", "owl:annotatedSource", "owl:annotatedProperty", "owl:annotatedTarget", "rdfs:comment"];

pub(super) fn insert(
    database: &Connection,
    owner: i64,
    [a, predicate, b]: [&str; 3],
    reason: &str,
) -> Result<(), Cause> {
    let (a, b) = (a.min(b), a.max(b));
    let mut insert =
        database.prepare_cached("INSERT OR IGNORE INTO links VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    insert.execute(params![owner, digest(&(a, b)) as i64, key(&a), key(&b), a, predicate, b, reason])?;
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
    let mut select = database.prepare_cached(&format!(
        "SELECT number, axiom, first, predicate, second, reason FROM links WHERE number >= ?1 AND {condition} ORDER BY number"
    ))?;
    let mut rows =
        select.query(params![query.after.saturating_sub(FIRST_NUMBER) / NUMBERS_PER_LINK, parameter])?;
    while let Some(row) = rows.next()?.filter(|_| found.len() < query.limit) {
        let (link, axiom, a, predicate, b, reason): (u64, i64, String, String, String, String) =
            row.try_into()?;
        let axiom = format!("{AXIOM_PREFIX}{:x}", axiom as u64);
        let iri = |iri: &str| Object::Iri(iri.to_owned());
        let reified = [
            iri("owl:Axiom"),
            iri(&a),
            iri(&predicate),
            iri(&b),
            Object::Literal(reason, "xsd:string".to_owned()),
        ];
        let statements = [(&a, predicate.as_str(), iri(&b)), (&b, &predicate, iri(&a))]
            .into_iter()
            .chain(REIFYING.into_iter().zip(reified).map(|(predicate, object)| (&axiom, predicate, object)));
        for ((subject, predicate, object), number) in statements.zip(FIRST_NUMBER + link * NUMBERS_PER_LINK..)
        {
            let is_wanted = number > query.after
                && query.subject.as_ref().is_none_or(|wanted| wanted == subject)
                && query.predicate.as_ref().is_none_or(|wanted| wanted == predicate)
                && query.object.as_ref().is_none_or(|wanted| *wanted == object);
            if is_wanted && found.len() < query.limit {
                let (subject, predicate) = (subject.clone(), predicate.to_owned());
                found.push(Fact { number, graph: LinkGraph::SameAs, subject, predicate, object });
            }
        }
    }
    Ok(())
}
