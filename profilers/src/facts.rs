//! Converts the facts that reconciliation found to RDF.

use isobroker_model::formats::rdf::{self, Uris};
use isobroker_model::seams::{CatalogError, Fact, FactQuery, Links, Object};
use oxrdf::{Literal, NamedNode, Term, Triple};

use crate::Site;

pub(crate) const FACT_BATCH_SIZE: usize = 2000;

fn absolute(name: &str, uris: &Uris) -> NamedNode {
    NamedNode::new_unchecked(if name.starts_with('/') {
        [uris.base().unwrap_or_default(), name].concat()
    } else {
        rdf::expand(name)
    })
}

pub(crate) fn triple(fact: &Fact, uris: &Uris) -> Triple {
    let object: Term = match &fact.object {
        Object::Iri(iri) => absolute(iri, uris).into(),
        Object::Literal(text, datatype) => Literal::new_typed_literal(text, absolute(datatype, uris)).into(),
    };
    Triple::new(absolute(&fact.subject, uris), absolute(&fact.predicate, uris), object)
}

/// Converts an IRI to the form in which facts store it: a path below the base URL, or a prefixed name if possible.
pub(crate) fn relative(iri: &str, uris: &Uris) -> String {
    let ours = iri.strip_prefix(uris.base().unwrap_or_default()).filter(|path| path.starts_with('/'));
    ours.map(str::to_owned).or_else(|| rdf::abbreviate(iri)).unwrap_or_else(|| iri.to_owned())
}

/// Returns the next batch of facts, and advances the query's cursor past them.
pub(crate) async fn next(
    links: Option<&dyn Links>,
    query: &mut FactQuery,
) -> Result<Vec<Fact>, CatalogError> {
    let Some(links) = links else { return Ok(Vec::new()) };
    query.limit = FACT_BATCH_SIZE;
    let facts = links.facts(query.clone()).await?;
    query.after = facts.last().map_or(query.after, |last| last.number);
    Ok(facts)
}

/// The facts about one thing, and about the place that it is near (which give the place's name).
pub(crate) async fn about(site: &Site, iri: &str, uris: &Uris) -> Result<Vec<Triple>, CatalogError> {
    let mut subjects = vec![relative(iri, uris)];
    let mut triples = Vec::new();
    while let Some(subject) = subjects.pop() {
        let mut query = FactQuery::default();
        query.subject = Some(subject);
        for fact in next(site.links.as_deref(), &mut query).await? {
            if let ("foaf:based_near", Object::Iri(place)) = (fact.predicate.as_str(), &fact.object) {
                subjects.push(place.clone());
            }
            triples.push(triple(&fact, uris));
        }
    }
    Ok(triples)
}
