//! Reading and writing documents by their ids. The payload of a document is under its key `state`.

use std::collections::HashMap;

use futures_util::future::try_join_all;
use reqwest::Method;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Client;
use super::client::reason;
use crate::storage::opensearch::ClusterError;

const ID_BATCH_SIZE: usize = 1000;
const FROM_PRIMARY: &str = "preference=_primary";
const BULK_BYTES: usize = 4 << 20;
const MAX_CONCURRENT_BULKS: usize = 3;
/// Without an alias, writing to an index that has been deleted would create one that lacks our mapping.
const BULK: &str = "_bulk?require_alias=true&timeout=10s&filter_path=items.*.status,items.*.error";

/// Identifies one write of a document. A later write has a greater version.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(in crate::storage::opensearch) struct Version {
    term: u64,
    number: u64,
}

/// A node's answers are accepted only if the node has this document in this version or a later one.
pub(in crate::storage::opensearch) struct Witness {
    pub(in crate::storage::opensearch) index: String,
    pub(in crate::storage::opensearch) id: &'static str,
    pub(in crate::storage::opensearch) version: Option<Version>,
}

pub(in crate::storage::opensearch) struct Versioned<T> {
    pub(in crate::storage::opensearch) doc: T,
    /// `None` for a document that has never been written.
    pub(in crate::storage::opensearch) version: Option<Version>,
}

#[derive(Deserialize)]
pub(super) struct Source<T> {
    pub(super) state: Option<T>,
}

#[derive(Deserialize)]
struct Fetched<T> {
    docs: Vec<FetchedDocument<T>>,
}

#[derive(Deserialize)]
struct FetchedDocument<T> {
    _source: Option<Source<T>>,
    _seq_no: Option<u64>,
    _primary_term: Option<u64>,
    error: Option<Value>,
}

impl<T> FetchedDocument<T> {
    fn version(&self) -> Option<Version> {
        self._primary_term.zip(self._seq_no).map(|(term, number)| Version { term, number })
    }

    fn into_state(self) -> Option<T> {
        self._source?.state
    }
}

/// One item of a bulk request, as its lines.
pub(in crate::storage::opensearch) struct Action(Vec<u8>);

impl Action {
    /// Writes a document, or with `None` deletes it, unless a higher version has been written.
    pub(in crate::storage::opensearch) fn put(
        index: &str,
        id: &str,
        version: u64,
        document: Option<&impl Serialize>,
    ) -> Result<Self, ClusterError> {
        let target =
            json!({ "_index": index, "_id": id, "version": version, "version_type": "external_gte" });
        Self::new(&json!({ if document.is_some() { "index" } else { "delete" }: target }), document)
    }

    pub(in crate::storage::opensearch) fn bytes(&self) -> usize {
        self.0.len()
    }

    fn new(header: &Value, document: Option<&impl Serialize>) -> Result<Self, ClusterError> {
        let mut lines = serde_json::to_vec(header)?;
        lines.push(b'\n');
        if let Some(document) = document {
            serde_json::to_writer(&mut lines, document)?;
            lines.push(b'\n');
        }
        Ok(Self(lines))
    }
}

#[derive(Clone, PartialEq)]
pub(in crate::storage::opensearch) enum Outcome {
    Done,
    /// Another writer has changed the document.
    Conflict,
    /// The cluster rejects the document itself.
    Invalid(String),
}

#[derive(Deserialize)]
struct BulkReply {
    items: Vec<HashMap<String, ItemReply>>,
}

#[derive(Deserialize)]
struct ItemReply {
    status: u16,
    error: Option<Value>,
}

impl ItemReply {
    fn outcome(self) -> Result<Outcome, ClusterError> {
        match (self.status, self.error.as_ref().map(reason)) {
            (_, None) => Ok(Outcome::Done),
            (409, _) => Ok(Outcome::Conflict),
            (400, Some(reason)) if !reason.contains("index_closed") => Ok(Outcome::Invalid(reason)),
            // The alias exists, so only one node has lost the index.
            (404, Some(reason)) if !reason.contains("require_alias") => Err(ClusterError::Partial(reason)),
            (status, Some(reason)) => Err(ClusterError::Refused { status, reason }),
        }
    }
}

/// Splits a list into chunks of at most `max_bytes`. A larger element gets its own chunk.
pub(in crate::storage::opensearch) fn chunks_by_size<T>(
    mut rest: &[T],
    max_bytes: usize,
    bytes: impl Fn(&T) -> usize,
) -> Vec<&[T]> {
    let mut chunks = Vec::new();
    while !rest.is_empty() {
        let sums = rest.iter().scan(0, |sum, one| {
            *sum += bytes(one);
            Some(*sum)
        });
        let (chunk, tail) = rest.split_at(sums.take_while(|sum| *sum <= max_bytes).count().max(1));
        chunks.push(chunk);
        rest = tail;
    }
    chunks
}

fn mget_body(ids: &[String], witness: Option<&Witness>) -> Value {
    let Some(witness) = witness else { return json!({ "ids": ids }) };
    let first = json!({ "_index": witness.index, "_id": witness.id, "_source": false });
    let docs: Vec<_> = std::iter::once(first).chain(ids.iter().map(|id| json!({ "_id": id }))).collect();
    json!({ "docs": docs })
}

fn check_fetched<T>(reply: &Fetched<T>, asked: usize) -> Result<(), ClusterError> {
    match reply.docs.iter().find_map(|document| document.error.as_ref()).map(reason) {
        Some(reason) if reason.starts_with("index_not_found") => {
            Err(ClusterError::Refused { status: 404, reason })
        }
        Some(reason) => Err(ClusterError::Partial(reason)),
        None if reply.docs.len() == asked => Ok(()),
        None => Err(ClusterError::Partial(format!("{} of {asked} documents", reply.docs.len()))),
    }
}

impl Client {
    /// The documents as they are now, whether or not searches see them yet.
    pub(in crate::storage::opensearch) async fn fetch<T: DeserializeOwned>(
        &self,
        index: &str,
        ids: &[String],
        options: &str,
    ) -> Result<Vec<Versioned<Option<T>>>, ClusterError> {
        self.fetch_in_batches(index, ids, options, None).await
    }

    /// Like [`Self::fetch`], for documents that will be written back. A partitioned node keeps answering from its old
    /// copies. Fetching the witness in the same request detects that.
    pub(in crate::storage::opensearch) async fn fetch_since<T: DeserializeOwned>(
        &self,
        witness: &Witness,
        index: &str,
        ids: &[String],
    ) -> Result<Vec<Option<T>>, ClusterError> {
        let found = self.fetch_in_batches(index, ids, FROM_PRIMARY, Some(witness)).await?;
        Ok(found.into_iter().map(|it| it.doc).collect())
    }

    /// Sends one `_mget` for each batch of ids. A witness is the first document of each request, and is not returned.
    async fn fetch_in_batches<T: DeserializeOwned>(
        &self,
        index: &str,
        ids: &[String],
        options: &str,
        witness: Option<&Witness>,
    ) -> Result<Vec<Versioned<Option<T>>>, ClusterError> {
        let path = format!("{index}/_mget?{options}");
        let witness_count = usize::from(witness.is_some());
        let mut found = Vec::new();
        for ids in ids.chunks(ID_BATCH_SIZE) {
            let check = |reply: &Fetched<T>| {
                check_fetched(reply, witness_count + ids.len())?;
                let first_version = reply.docs.first().and_then(FetchedDocument::version);
                let is_current = witness.is_none_or(|witness| first_version >= witness.version);
                if is_current { Ok(()) } else { Err(ClusterError::Stale) }
            };
            let reply = self.call(Method::POST, &path, &mget_body(ids, witness), check).await?;
            let versioned =
                |it: FetchedDocument<T>| Versioned { version: it.version(), doc: it.into_state() };
            found.extend(reply.docs.into_iter().skip(witness_count).map(versioned));
        }
        Ok(found)
    }

    /// One document, from the primary shard.
    pub(in crate::storage::opensearch) async fn latest<T: DeserializeOwned>(
        &self,
        index: &str,
        id: &str,
    ) -> Result<Versioned<Option<T>>, ClusterError> {
        let found = self.fetch(index, &[id.to_owned()], FROM_PRIMARY).await?.pop();
        Ok(found.unwrap_or(Versioned { doc: None, version: None }))
    }

    /// Writes a document if it still has that version. `false` may also mean that an earlier attempt of this call has
    /// written it, so the caller must read it again.
    pub(in crate::storage::opensearch) async fn swap(
        &self,
        index: &str,
        id: &str,
        version: Option<Version>,
        state: &(impl Serialize + Sync),
    ) -> Result<bool, ClusterError> {
        let header = match version {
            Some(Version { term, number }) => {
                json!({ "index": { "_index": index, "_id": id, "if_seq_no": number, "if_primary_term": term } })
            }
            None => json!({ "create": { "_index": index, "_id": id } }),
        };
        let action = Action::new(&header, Some(&json!({ "state": state })))?;
        Ok(self.write(&[action]).await? == [Outcome::Done])
    }

    /// Like [`Self::bulk`], where an invalid document is an error.
    pub(in crate::storage::opensearch) async fn write(
        &self,
        actions: &[Action],
    ) -> Result<Vec<Outcome>, ClusterError> {
        let valid = |outcome| match outcome {
            Outcome::Invalid(reason) => Err(ClusterError::Refused { status: 400, reason }),
            other => Ok(other),
        };
        self.bulk(actions).await?.into_iter().map(valid).collect()
    }

    /// The outcome of each action, in order. Each action must be for a different document.
    pub(in crate::storage::opensearch) async fn bulk(
        &self,
        actions: &[Action],
    ) -> Result<Vec<Outcome>, ClusterError> {
        let requests = chunks_by_size(actions, BULK_BYTES, Action::bytes);
        let mut outcomes = Vec::new();
        for requests in requests.chunks(MAX_CONCURRENT_BULKS) {
            outcomes.extend(try_join_all(requests.iter().map(|it| self.one_bulk(it))).await?.concat());
        }
        Ok(outcomes)
    }

    /// Retries the items that failed with a transient error.
    async fn one_bulk(&self, actions: &[Action]) -> Result<Vec<Outcome>, ClusterError> {
        let mut outcomes = vec![None; actions.len()];
        let mut retries = self.retries();
        let mut batch_size = actions.len();
        loop {
            let open: Vec<_> =
                (0..actions.len()).filter(|at| outcomes[*at].is_none()).take(batch_size).collect();
            if open.is_empty() {
                return Ok(outcomes.into_iter().flatten().collect());
            }
            let body = open.iter().map(|at| actions[*at].0.as_slice()).collect::<Vec<_>>().concat();
            let reply: Result<BulkReply, _> = self.send(&Method::POST, BULK, &body.into()).await;
            // The cluster, or a load balancer in front of it, accepts only smaller requests.
            if let Err(error @ ClusterError::Refused { status: 413, .. }) = &reply {
                batch_size = open.len().div_ceil(2);
                if let [only] = open[..] {
                    outcomes[only] = Some(Outcome::Invalid(error.to_string()));
                }
                continue;
            }
            let settled = reply.and_then(|reply| {
                let items: Vec<_> = reply.items.into_iter().flat_map(HashMap::into_values).collect();
                if items.len() != open.len() {
                    return Err(ClusterError::Partial(format!("{} of {} writes", items.len(), open.len())));
                }
                let mut settled = Ok(());
                for (at, item) in open.into_iter().zip(items) {
                    settled = item.outcome().map(|outcome| outcomes[at] = Some(outcome)).and(settled);
                }
                settled
            });
            if let Err(error) = settled {
                retries.after(error).await?;
            }
        }
    }
}
