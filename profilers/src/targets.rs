//! Finds the records that other records refer to, so that links between them use our own URIs.

use std::collections::{BTreeSet, HashMap};

use isobroker_model::formats::rdf::{self, Uris};
use isobroker_model::query::{Filter, Property, Query};
use isobroker_model::seams::{Catalog, CatalogError, Entry};

/// A name that more records than this share is too ambiguous to resolve.
const MAX_RECORDS_PER_NAME: usize = 8;
const NAME_BATCH_SIZE: usize = 200;

/// Returns `uris` extended with the targets of these records' links.
pub(crate) async fn resolve(
    catalog: &dyn Catalog,
    uris: &Uris,
    entries: &[Entry],
) -> Result<Uris, CatalogError> {
    let names: BTreeSet<_> = entries.iter().flat_map(|entry| rdf::links_to(&entry.record)).collect();
    let mut targets = HashMap::new();
    // Most links name a record by its identifier, which costs no search.
    for entry in catalog.get(names.iter().cloned().collect()).await? {
        targets.insert(entry.record.identifier.clone(), entry.record.identifier);
    }
    let left: Vec<_> = names.into_iter().filter(|name| !targets.contains_key(name)).collect();
    for names in left.chunks(NAME_BATCH_SIZE) {
        let mut batches = vec![names];
        while let Some(names) = batches.pop() {
            let mut query = Query::new(Filter::Or(
                names.iter().map(|name| Filter::is(Property::KnownAs, name)).collect(),
            ));
            query.limit = names.len() * MAX_RECORDS_PER_NAME;
            let page = catalog.search(query).await?;
            if page.total > page.entries.len() as u64 {
                if names.len() > 1 {
                    batches.extend(names.chunks(1));
                }
                continue;
            }
            let known: Vec<_> = page
                .entries
                .iter()
                .map(|entry| (rdf::known_as(&entry.record), &entry.record.identifier))
                .collect();
            for name in names {
                // A record's own identifier is the first of its names, and takes precedence over another record's
                // alias.
                let candidates: Vec<_> = known
                    .iter()
                    .filter_map(|(own, identifier)| {
                        Some((own.iter().position(|it| it == name)? > 0, *identifier))
                    })
                    .collect();
                let best = candidates.iter().min().filter(|_| candidates.len() <= MAX_RECORDS_PER_NAME);
                if let Some((_, identifier)) = best {
                    targets.insert(name.clone(), (*identifier).clone());
                }
            }
        }
    }
    Ok(uris.with_targets(targets))
}
