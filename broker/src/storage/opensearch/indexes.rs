//! The indexes of a catalogue, and their creation.

use reqwest::Method;
use serde_json::{Value, json};

use super::log::{HEAD, Head};
use super::{Cluster, ClusterError, fields};

const MAX_REGEX_LENGTH: u32 = 4000;

#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Index {
    /// An entry for each identifier.
    Records,
    /// Items, holdings, spare copies, notes and journals.
    State,
    /// The head, sources and leases. It is small, and has one shard.
    Control,
}

impl Index {
    pub(super) const ALL: [Self; 3] = [Self::Records, Self::State, Self::Control];
}

/// The mapping of fields of one type.
pub(super) fn typed(kind: &str, names: &[&str]) -> Vec<(String, Value)> {
    names.iter().map(|name| ((*name).to_owned(), json!({ "type": kind }))).collect()
}

impl Cluster {
    pub(super) fn named(&self, suffix: &str) -> String {
        format!("{}-{suffix}", self.0.settings.prefix)
    }

    /// The alias of an index.
    pub(super) fn index(&self, index: Index) -> String {
        self.named(match index {
            Index::Records => "records",
            Index::State => "state",
            Index::Control => "control",
        })
    }

    pub(super) async fn create_if_missing(&self) -> Result<(), ClusterError> {
        match self.head(&self.0.interactive).await {
            Err(ClusterError::Missing(_)) => {}
            found => return found.map(drop),
        }
        for index in Index::ALL {
            self.create(index).await?;
        }
        // The head is written last, and marks the catalogue as existing. Another broker may write it first.
        self.0.background.swap(&self.index(Index::Control), HEAD, None, &Head::new()).await.map(drop)
    }

    pub(super) async fn create(&self, index: Index) -> Result<(), ClusterError> {
        let state = || {
            let keywords = typed("keyword", &["kind", "key", "source", "marks"]);
            [
                keywords,
                typed("date", &[super::health::CLOCK]),
                typed("long", &["listing", "held", "stale", "written"]),
            ]
            .concat()
        };
        let mut body = self.definition(if index == Index::Records { fields::mapping() } else { state() });
        let settings = &mut body["settings"];
        match index {
            Index::Control => settings["number_of_shards"] = 1.into(),
            Index::State => settings["refresh_interval"] = "30s".into(),
            Index::Records => {
                settings["sort.field"] = fields::identifier().into();
                settings["max_regex_length"] = MAX_REGEX_LENGTH.into();
                // The other fields can be rebuilt from the record.
                body["mappings"]["_source"] = json!({ "includes": ["state"] });
            }
        }
        self.create_as(&self.index(index), body).await
    }

    pub(super) fn definition(&self, fields: Vec<(String, Value)>) -> Value {
        let state = ("state".to_owned(), json!({ "type": "object", "enabled": false }));
        let fields: serde_json::Map<_, _> = fields.into_iter().chain([state]).collect();
        json!({
            "settings": {
                "number_of_shards": self.0.settings.shards,
                "number_of_replicas": self.0.settings.replicas,
                "refresh_interval": "5s",
                // Overrides the cluster's defaults, so that an acknowledged write is on the disk of each shard copy.
                "translog.durability": "request",
                "replication.type": "DOCUMENT",
            },
            "mappings": { "dynamic": false, "properties": fields },
        })
    }

    pub(super) async fn create_as(&self, alias: &str, mut body: Value) -> Result<(), ClusterError> {
        body["aliases"] = json!({ alias: {} });
        self.index_request(Method::PUT, alias, &body, "resource_already_exists_exception").await
    }

    pub(super) async fn delete_index(&self, alias: &str) -> Result<(), ClusterError> {
        self.index_request(Method::DELETE, alias, &Value::Null, "index_not_found_exception").await
    }

    /// Sends a request for the index behind an alias. The error `done` means that nothing needs to be done.
    async fn index_request(
        &self,
        method: Method,
        alias: &str,
        body: &Value,
        done: &str,
    ) -> Result<(), ClusterError> {
        match self.0.background.call(method, &format!("{alias}-1"), body, |_: &Value| Ok(())).await {
            Err(error) if !error.mentions(done) => Err(error),
            _ => Ok(()),
        }
    }
}
