//! Finds the records that other records refer to, so that links between them are URIs of ours.

use std::collections::{BTreeSet, HashMap};

use isobroker_model::formats::rdf::{self, Uris};
use isobroker_model::query::{Filter, Property, Query};
use isobroker_model::seams::{Catalog, CatalogError, Entry};

/// A name that more records share than this tells nothing.
const MOST_NAMESAKES: usize = 8;
const NAMES_AT_A_TIME: usize = 200;

/// `uris`, knowing the targets of these records' links.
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
    for names in left.chunks(NAMES_AT_A_TIME) {
        let mut batches = vec![names];
        while let Some(names) = batches.pop() {
            let mut query = Query::new(Filter::Or(
                names.iter().map(|name| Filter::is(Property::KnownAs, name)).collect(),
            ));
            query.limit = names.len() * MOST_NAMESAKES;
            let page = catalog.search(query).await?;
            if page.total > page.entries.len() as u64 {
                batches.extend(names.chunks(1).filter(|_| names.len() > 1));
                continue;
            }
            let known: Vec<_> = page
                .entries
                .iter()
                .map(|entry| (rdf::known_as(&entry.record), &entry.record.identifier))
                .collect();
            for name in names {
                // A record's own identifier is the first of its names, and counts above another's alias.
                let namesakes: Vec<_> = known
                    .iter()
                    .filter_map(|(own, identifier)| {
                        Some((own.iter().position(|it| it == name)? > 0, *identifier))
                    })
                    .collect();
                let best = namesakes.iter().min().filter(|_| namesakes.len() <= MOST_NAMESAKES);
                targets.extend(best.map(|(_, identifier)| (name.clone(), (*identifier).clone())));
            }
        }
    }
    Ok(uris.with_targets(targets))
}
