//! Background work: finishing the commits of dead brokers, and upgrading entries that an older version wrote.

use isobroker_model::formats::CROSSWALK_VERSION;
use serde_json::json;

use super::log::Head;
use super::rest::{View, dsl};
use super::state::{Body, Entry, Listed};
use super::store::Draft;
use super::{Cluster, ClusterError, Index, fields};
use crate::storage;

/// No source can have this name.
const WORK: &str = "/upkeep";
const BATCH_SIZE: usize = 500;

impl Cluster {
    /// Never ends.
    pub(crate) async fn maintain(&self) {
        loop {
            if let Err(error) = self.bring_up_to_date().await {
                tracing::warn!("{error}");
            }
            tokio::time::sleep(self.0.settings.lease / 3).await;
        }
    }

    pub(super) async fn bring_up_to_date(&self) -> Result<(), ClusterError> {
        self.check_health().await?;
        let head = self.caught_up(&self.0.interactive, Index::Records).await?;
        if (head.crosswalk < CROSSWALK_VERSION || head.layout < fields::LAYOUT)
            && head.check_not_outdated().is_ok()
            && let Some(lease) = self.take_lease(WORK, None).await?
        {
            tracing::info!("mapping and indexing the stored originals again");
            let done = self.reindex().await;
            lease.release(false).await;
            return done;
        }
        Ok(())
    }

    /// Maps every original with the current crosswalks, and rewrites every entry. Other brokers may keep harvesting.
    pub(crate) async fn reindex(&self) -> Result<(), ClusterError> {
        let client = &self.0.background;
        let index = self.index(Index::Records);
        let mapping = &self.definition(fields::mapping())["mappings"]["properties"];
        let path = format!("{index}/_mapping");
        client
            .call(reqwest::Method::PUT, &path, &json!({ "properties": mapping }), |_: &serde_json::Value| {
                Ok(())
            })
            .await?;
        // Otherwise an older broker could write an entry after the loop below has passed it.
        let require = |head: &mut Head| {
            head.check_not_outdated()?;
            head.required = (CROSSWALK_VERSION, fields::LAYOUT);
            Ok(true)
        };
        self.change_head(client, require).await?;
        self.caught_up(client, Index::Records).await?;
        let view = View::current(client, index);
        let request = json!({ "query": dsl::everything(), "sort": [fields::identifier()], "_source": Entry::parts(false, false) });
        let mut pages = view.walk(request);
        while let Some(entries) = pages.states::<Entry>(BATCH_SIZE).await? {
            while !self.write_again(&entries).await? {}
        }
        let mark = |head: &mut Head| {
            head.check_not_outdated()?;
            head.crosswalk = CROSSWALK_VERSION;
            head.layout = fields::LAYOUT;
            Ok(true)
        };
        self.change_head(client, mark).await?;
        self.caught_up(client, Index::Records).await?;
        self.outdate_links().await
    }

    async fn write_again(&self, entries: &[Entry]) -> Result<bool, ClusterError> {
        let mut draft = Draft::new(self, WORK).await?;
        let ids: Vec<_> = entries.iter().map(|entry| Entry::id(&entry.identifier)).collect();
        draft.entries.load(ids.clone()).await?;
        for id in &ids {
            let Some(Entry { identifier, copies, body, .. }) = draft.entries.edit(id).await?.clone() else {
                continue;
            };
            let mut bodies = vec![body];
            for copy in copies.iter().skip(1) {
                bodies.push(
                    draft.spares.get(&Body::spare_id(&identifier, &copy.source, copy.serial)).await?.cloned(),
                );
            }
            for (copy, body) in copies.iter().zip(bodies) {
                let Some(body) = body else { continue };
                let Some(mapped) = storage::mapped_again(&body.record()?, body.original()?) else { continue };
                let listed =
                    Listed { modified: mapped.record.modified.map(|date| date.first_ms()), ..copy.clone() };
                let new = (listed, Body::encode(&mapped.record, &mapped.original)?);
                draft.list(&identifier, (&copy.source, copy.serial), Some(new)).await?;
            }
        }
        draft.commit().await
    }
}
