//! The answers of a geocoding service, which all brokers share.

use async_trait::async_trait;
use isobroker_model::seams::Cause;
use serde_json::json;

use super::rest::Action;
use super::{Cluster, Index, state};
use crate::storage::{CachedPlace, PlaceCache};

/// The kind of such a document in the stored format.
const KIND: &str = "memo";

fn id(text: &str) -> String {
    state::id(&[KIND, "geocoded", text])
}

#[async_trait]
impl PlaceCache for Cluster {
    async fn get(&self, text: &str) -> Result<Option<CachedPlace>, Cause> {
        Ok(self.0.background.latest(&self.index(Index::State), &id(text)).await?.doc)
    }

    async fn put(&self, text: &str, answer: &CachedPlace) -> Result<(), Cause> {
        let document = json!({ "kind": KIND, "state": answer });
        self.0
            .background
            .write(&[Action::put(&self.index(Index::State), &id(text), 1, Some(&document))?])
            .await?;
        Ok(())
    }
}
