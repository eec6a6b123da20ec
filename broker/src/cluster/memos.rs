//! Small things that brokers remember for each other, such as the answers of a geocoding service.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::rest::Action;
use super::{Cluster, ClusterError, Index, state};

impl Cluster {
    pub(crate) async fn recall<T: DeserializeOwned>(
        &self,
        topic: &str,
        key: &str,
    ) -> Result<Option<T>, ClusterError> {
        Ok(self.0.patient.latest(&self.index(Index::State), &state::id(&["memo", topic, key])).await?.doc)
    }

    /// The memo must be an object.
    pub(crate) async fn remember(
        &self,
        topic: &str,
        key: &str,
        memo: &(impl Serialize + Sync),
    ) -> Result<(), ClusterError> {
        let (id, document) = (state::id(&["memo", topic, key]), json!({ "kind": "memo", "state": memo }));
        self.0
            .patient
            .write(&[Action::put(&self.index(Index::State), &id, 1, Some(&document))?])
            .await
            .map(drop)
    }
}
