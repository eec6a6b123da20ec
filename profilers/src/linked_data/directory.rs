//! Paged lists of all things of a kind.

use std::collections::HashSet;
use std::ops::Range;

use axum::extract::Path;
use isobroker_model::formats::rdf::{self, Kind, Mention, Statements, subject_of};
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::CatalogError;
use maud::html;
use oxrdf::Term;

use super::page::pager;
use super::{HandlerResult, PAGE_SIZE, RequestContext};
use crate::html::plural;
use crate::html::title_of;
use crate::things;

/// A range of the things of one kind, and their total count. Only items come with a title.
pub(super) async fn list(
    context: &RequestContext,
    kind: Kind,
    positions: Range<usize>,
) -> Result<(Vec<(String, Option<String>)>, u64), CatalogError> {
    let catalog = &context.site.catalog;
    if kind == Kind::Item {
        let mut query = Query::new(Filter::All);
        query.offset = positions.start;
        query.limit = positions.len();
        let page = catalog.search(query).await?;
        return Ok((
            page.entries
                .iter()
                .map(|entry| (entry.record.identifier.clone(), Some(title_of(&entry.record).to_owned())))
                .collect(),
            page.total,
        ));
    }
    let keys = catalog.values(things::key(kind), usize::MAX).await?;
    let mut seen = HashSet::new();
    let ids: Vec<_> = keys.iter().map(|key| Mention::id(&key.value)).filter(|id| seen.insert(*id)).collect();
    Ok((
        ids.iter().take(positions.end).skip(positions.start).map(|id| ((*id).to_owned(), None)).collect(),
        ids.len() as u64,
    ))
}

/// The name of a person, an organisation or a project.
pub(super) async fn name_of(
    context: &RequestContext,
    kind: Kind,
    id: &str,
) -> Result<Option<String>, CatalogError> {
    let mut query = Query::new(things::records_of(kind, id));
    query.limit = 1;
    let entries = context.site.catalog.search(query).await?.entries;
    let iri = context.uris.of(kind, id);
    let triples = entries
        .iter()
        .flat_map(|entry| rdf::describe(&entry.record, &context.uris, Some(&["foaf:name".to_owned()])));
    Ok(triples.filter(|triple| subject_of(triple) == iri).find_map(|triple| match triple.object {
        Term::Literal(literal) => Some(literal.value().to_owned()),
        _ => None,
    }))
}

/// The id and the name of each thing on the page, and how many there are in all.
async fn named(context: &RequestContext, kind: Kind) -> Result<(Vec<(String, String)>, u64), CatalogError> {
    let (listed, total) =
        list(context, kind, context.offset()..context.offset().saturating_add(PAGE_SIZE)).await?;
    let mut named = Vec::new();
    for (id, mut name) in listed {
        if name.is_none() && kind != Kind::Set {
            name = name_of(context, kind, &id).await?;
        }
        named.push((id.clone(), name.unwrap_or(id)));
    }
    Ok((named, total))
}

pub(super) async fn page(context: RequestContext, Path(kind): Path<String>) -> HandlerResult {
    let kind = context.kind(&kind)?;
    let (things, total) = named(&context, kind).await?;
    let head = html! { link rel="alternate" type="text/turtle" href={ (context.base) "/all/" (kind.name()) "?format=turtle&page=" (context.page) }; };
    let content = html! {
        h1 { (plural(kind)) " (" (total) ")" }
        @if things.is_empty() { p { @if total == 0 { "There are none yet." } @else { "There are not that many pages." } } }
        ul { @for (id, name) in &things { li { a href=(context.uris.at("page", kind, id)) { (name) } } } }
        (pager(&context, &format!("{}/directory/{}", context.base, kind.name()), total))
    };
    Ok(context.html(plural(kind), head, content))
}

pub(super) async fn data(context: RequestContext, Path(kind): Path<String>) -> HandlerResult {
    let kind = context.kind(&kind)?;
    let (things, total) = named(&context, kind).await?;
    let mut out = Statements::default();
    let address = format!("{}/all/{}", context.uris.base().unwrap_or_default(), kind.name());
    let (paging, links) = context.paging(&address, total);
    out.paging(&address, &links[0].href, &paging, &links);
    for (id, name) in things {
        let iri = context.uris.of(kind, &id);
        out.own(&address, "hydra:member", &iri);
        out.text(&iri, "rdfs:label", &name);
    }
    context.rdf(&out.into_triples())
}
