//! Keeps items, holdings and entries consistent when copies are added, changed and deleted.

use super::Draft;
use crate::storage::opensearch::ClusterError;
use crate::storage::opensearch::state::{Body, Entry, Held, Holding, Item, Listed};

impl Draft<'_> {
    /// Prefetches the documents that are needed to change the copies of these identifiers.
    pub(super) async fn load_entries(&mut self, identifiers: Vec<&str>) -> Result<(), ClusterError> {
        let ids: Vec<_> = identifiers.into_iter().map(Entry::id).collect();
        self.entries.load(ids.clone()).await?;
        let next_in_line = ids.iter().filter_map(|id| {
            let entry = self.entries.loaded(id)?;
            entry.copies.get(1).map(|copy| Body::spare_id(&entry.identifier, &copy.source, copy.serial))
        });
        self.spares.load(next_in_line.collect()).await
    }

    /// The source's copies of a record.
    pub(super) async fn held(&mut self, identifier: &str) -> Result<&[Held], ClusterError> {
        let holding = self.holdings.get(&Holding::id(self.name, identifier)).await?;
        Ok(holding.map_or(&[], |holding| &holding.copies))
    }

    /// Replaces the copy with that serial number in the holding. `None` removes the copy.
    pub(super) async fn hold(
        &mut self,
        identifier: &str,
        serial: u64,
        new: Option<Held>,
    ) -> Result<(), ClusterError> {
        let slot = self.holdings.edit(&Holding::id(self.name, identifier)).await?;
        let mut copies = slot.take().unwrap_or_default().copies;
        let old = copies.extract_if(.., |copy| copy.serial == serial).next();
        copies.extend(new.clone());
        copies.sort_by_key(|copy| copy.serial);
        let source = self.name.to_owned();
        let identifier = identifier.to_owned();
        *slot = (!copies.is_empty()).then_some(Holding { source, identifier, copies });

        self.source.held = (self.source.held + u64::from(new.is_some())).saturating_sub(old.is_some().into());
        let Some(copy) = new.as_ref().or(old.as_ref()) else { return Ok(()) };
        if let Some(item) = self.items.edit(&Item::id(self.name, &copy.item)).await? {
            item.recount(old.map(|it| it.reading), new.map(|it| it.reading));
        }
        Ok(())
    }

    /// Returns whether the source has no other copy of that record.
    pub(super) async fn remove_copy(&mut self, identifier: &str, serial: u64) -> Result<bool, ClusterError> {
        self.hold(identifier, serial, None).await?;
        self.list(identifier, (self.name, serial), None).await?;
        Ok(self.held(identifier).await?.is_empty())
    }

    /// Deletes an item whose copies are gone.
    pub(super) async fn remove_item(&mut self, id: &str) -> Result<(), ClusterError> {
        let notes = self.items.edit(id).await?.take().unwrap_or_default().notes;
        notes.into_iter().for_each(|(_, id)| self.notes.set(id, None));
        Ok(())
    }

    /// Replaces a copy, given by its source and serial number, in the entry. `None` removes the copy. The newest copy
    /// is then served. If the served copy changes, the entry gets a new sequence number.
    pub(in crate::storage::opensearch) async fn list(
        &mut self,
        identifier: &str,
        (source, serial): (&str, u64),
        new: Option<(Listed, Body)>,
    ) -> Result<(), ClusterError> {
        let place = |copy: &Listed| Body::spare_id(identifier, &copy.source, copy.serial);
        let id = Entry::id(identifier);
        let own = Body::spare_id(identifier, source, serial);
        let mut entry = self.entries.edit(&id).await?.take().unwrap_or_default();
        let served_before = entry.copies.first().map(place);
        let is_own = |copy: &Listed| copy.source == source && copy.serial == serial;
        if entry.copies.iter().skip(1).any(is_own) {
            self.spares.set(own.clone(), None);
        }
        entry.copies.retain(|copy| !is_own(copy));
        let (copy, body) = new.unzip();
        entry.copies.extend(copy);
        entry.sort_copies();

        let served = entry.copies.first().map(place);
        let old = served_before.clone().filter(|place| *place != own).zip(entry.body.take());
        for (place, body) in old.into_iter().chain(body.map(|body| (own.clone(), body))) {
            if Some(&place) == served.as_ref() {
                entry.body = Some(body)
            } else {
                self.spares.set(place, Some(body))
            }
        }
        if let Some(place) = served.as_ref().filter(|_| entry.body.is_none()) {
            entry.body = self.spares.edit(place).await?.take();
            if entry.body.is_none() {
                // Another broker may have moved the body since the entry was read.
                self.missing_spare = Some(identifier.to_owned());
            }
        }
        if served != served_before || served == Some(own) {
            self.changes += 1;
            entry.sequence = self.changes;
            entry.changed = None;
        }
        if let Some(copy) = entry.copies.first() {
            entry.source.clone_from(&copy.source);
        }
        identifier.clone_into(&mut entry.identifier);
        self.entries.set(id, Some(entry));
        Ok(())
    }
}
