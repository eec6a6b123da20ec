//! Loads the catalogue's data about one thing: a record, source, person, organisation or project.

use std::collections::{HashMap, HashSet};

use axum::http::StatusCode;
use isobroker_model::Record;
use isobroker_model::formats::rdf::{self, Kind, Statements, Uris, subject_of};
use isobroker_model::query::{Filter, Property, Query, SortKey};
use isobroker_model::seams::{ChangeQuery, Entry};
use oxrdf::{Term, Triple};

use super::{EarlyResponse, PAGE_SIZE, RequestContext};
use crate::html::title_of;
use crate::http::{SMALL_PAGE_SIZE, compute};
use crate::{facts, live, targets, things};

/// Once a thing has this many labels, no more names are looked up for its facts. Each lookup is a search.
const MAX_LABELS: usize = PAGE_SIZE * 4;

pub(super) struct Thing {
    pub(super) kind: Kind,
    pub(super) id: String,
    pub(super) iri: String,
    /// An item's own record.
    pub(super) record: Option<Record>,
    /// One page of the other records that mention the thing. `total` counts them on all pages.
    pub(super) others: Vec<Record>,
    pub(super) total: u64,
    pub(super) triples: Vec<Triple>,
    /// Display labels for the IRIs in the triples.
    pub(super) labels: HashMap<String, String>,
}

pub(super) fn object_iri(triple: &Triple) -> Option<&str> {
    match &triple.object {
        Term::NamedNode(iri) => Some(iri.as_str()),
        _ => None,
    }
}

impl Thing {
    /// Fails with a 404 if the thing is unknown, or with a 410 if it was deleted.
    pub(super) async fn check_exists(
        context: &RequestContext,
        kind: Kind,
        id: &str,
    ) -> Result<(), EarlyResponse> {
        let is_deleted = match kind {
            Kind::Item => {
                let mut query = ChangeQuery::after(0, 1);
                query.identifier = Some(id.to_owned());
                query.with_entries = false;
                let known = context.site.catalog.changes(query).await?.pop().map(|change| change.is_deletion);
                let is_live = known != Some(false)
                    && !context
                        .site
                        .get_anywhere(vec![id.to_owned()], &live::route(&context.headers))
                        .await?
                        .is_empty();
                if is_live { Some(false) } else { known }
            }
            _ => (context.site.count(things::records_of(kind, id)).await? > 0).then_some(false),
        };
        match is_deleted {
            Some(false) => Ok(()),
            Some(true) => Err(context.missing(StatusCode::GONE, "This record was deleted at its source.")),
            None => Err(context
                .missing(StatusCode::NOT_FOUND, &format!("The catalogue has no such {}.", kind.name()))),
        }
    }

    pub(super) async fn load(context: &RequestContext, kind: Kind, id: &str) -> Result<Self, EarlyResponse> {
        let catalog = &*context.site.catalog;
        let own = if kind == Kind::Item {
            context.site.get_anywhere(vec![id.to_owned()], &live::route(&context.headers)).await?.pop()
        } else {
            None
        };
        let mut query = Query::new(match &own {
            Some(own) => Filter::And(vec![things::referring_to(&own.record), !things::records_of(kind, id)]),
            None => things::records_of(kind, id),
        });
        query.offset = context.offset();
        query.limit = PAGE_SIZE;
        query.sort.extend(SortKey::new(Property::Date, true));
        let page = catalog.search(query).await?;
        if own.is_none() && page.entries.is_empty() {
            Self::check_exists(context, kind, id).await?;
            return Err(context.missing(StatusCode::NOT_FOUND, "There are not that many pages."));
        }
        let has_own = own.is_some();
        let entries: Vec<_> = own.into_iter().chain(page.entries).collect();
        let uris =
            targets::resolve(catalog, &context.uris, if kind == Kind::Set { &[] } else { &entries }).await?;
        let thing = Self {
            kind,
            id: id.to_owned(),
            iri: uris.of(kind, id),
            record: None,
            others: Vec::new(),
            total: page.total,
            triples: Vec::new(),
            labels: HashMap::new(),
        };
        let mut thing =
            compute(entries.len() > SMALL_PAGE_SIZE, move || thing.filled(entries, has_own, &uris)).await;
        if thing.triples.is_empty() {
            return Err(context
                .missing(StatusCode::NOT_FOUND, &format!("The catalogue has no such {}.", kind.name())));
        }
        let found = facts::about(&context.site, &thing.iri, &context.uris).await?;
        for triple in &found {
            if triple.predicate.as_str() == rdf::expand("gn:name")
                && let Term::Literal(name) = &triple.object
            {
                thing.labels.insert(subject_of(triple).to_owned(), name.value().to_owned());
            }
            if kind != Kind::Item
                && thing.labels.len() < MAX_LABELS
                && let Some(iri) = object_iri(triple)
                && let Some((kind, id)) = context.uris.thing(iri)
                && let Some(name) = super::directory::name_of(context, kind, &id).await?
            {
                thing.labels.insert(iri.to_owned(), name);
            }
        }
        thing.triples.extend(found);
        let unnamed = thing
            .triples
            .iter()
            .filter_map(object_iri)
            .filter(|iri| !iri.contains('#') && !thing.labels.contains_key(*iri));
        let cited = unnamed
            .filter_map(|iri| context.uris.thing(iri))
            .filter(|(kind, _)| *kind == Kind::Item)
            .map(|(_, id)| id)
            .collect::<HashSet<_>>();
        for entry in catalog.get(cited.into_iter().take(PAGE_SIZE).collect()).await? {
            thing
                .labels
                .insert(context.uris.item(&entry.record.identifier), title_of(&entry.record).to_owned());
        }
        Ok(thing)
    }

    fn filled(mut self, entries: Vec<Entry>, has_own: bool, uris: &Uris) -> Self {
        let name = rdf::expand("foaf:name");
        let mut seen = HashSet::new();
        for (position, Entry { record, .. }) in entries.into_iter().enumerate() {
            let is_own = has_own && position == 0;
            let triples = rdf::describe(&record, uris, None);
            let is_part = |iri: &str| iri.split('#').next() == Some(&self.iri);
            // A membership node belongs to its paper, but is also shown with the person and the organisation.
            let memberships: HashSet<_> = triples
                .iter()
                .filter(|it| object_iri(it) == Some(&self.iri))
                .map(subject_of)
                .filter(|iri| iri.contains("#membership"))
                .collect();
            for triple in &triples {
                let subject = subject_of(triple);
                if triple.predicate.as_str() == name
                    && let Term::Literal(label) = &triple.object
                {
                    self.labels.entry(subject.to_owned()).or_insert_with(|| label.value().to_owned());
                }
                let is_about = is_part(subject)
                    || memberships.contains(subject)
                    || object_iri(triple) == Some(&self.iri) && !subject.contains('#');
                if (is_own || is_about) && seen.insert(rdf::digest(triple)) {
                    self.triples.push(triple.clone());
                }
            }
            self.labels.insert(uris.item(&record.identifier), title_of(&record).to_owned());
            self.labels
                .insert(uris.of(Kind::Set, &record.provenance.source), record.provenance.source.clone());
            if is_own { self.record = Some(record) } else { self.others.push(record) }
        }
        self.triples.sort_by_key(|triple| subject_of(triple) != self.iri);
        self
    }

    /// Whether the thing is a creator of one of the records on this page.
    pub(super) fn is_creator(&self) -> bool {
        let creator = rdf::expand("dct:creator");
        self.triples.iter().any(|it| it.predicate.as_str() == creator && object_iri(it) == Some(&self.iri))
    }

    pub(super) fn label<'a>(&'a self, iri: &'a str) -> &'a str {
        self.labels.get(iri).map_or(iri, String::as_str)
    }

    /// The objects of a subject's statements with this predicate.
    pub(super) fn objects<'a>(
        &'a self,
        subject: &'a str,
        predicate: &str,
    ) -> impl Iterator<Item = &'a Term> + use<'a> {
        let predicate = rdf::expand(predicate);
        self.triples
            .iter()
            .filter(move |it| subject_of(it) == subject && it.predicate.as_str() == predicate)
            .map(|it| &it.object)
    }

    /// The triples, and those about the document that holds them.
    pub(super) fn document(&self, context: &RequestContext) -> Vec<Triple> {
        let mut out = Statements::default();
        let address = context.uris.at("data", self.kind, &self.id);
        out.own(&address, "foaf:primaryTopic", &self.iri);
        out.own(&address, "void:inDataset", &super::discovery::void_dataset(context));
        out.own(&self.iri, "foaf:page", &context.uris.at("page", self.kind, &self.id));
        if self.kind == Kind::Set {
            out.class(&address, "ore:ResourceMap");
            out.own(&address, "ore:describes", &self.iri);
            out.own(&address, "dct:creator", &format!("{}-publisher", context.uris.catalogue()));
            out.date(
                &address,
                "dct:modified",
                self.others
                    .iter()
                    .filter_map(|record| record.provenance.retrieved)
                    .max_by_key(|date| date.first_ms()),
            );
        }
        if self.total > PAGE_SIZE as u64 {
            let (paging, links) = context.paging(&address, self.total);
            out.paging(&address, &links[0].href, &paging, &links);
        }
        self.triples.iter().cloned().chain(out.into_triples()).collect()
    }
}
