//! A catalogue of each cluster format, saved by `tools/keep_cluster.py`, can be read completely.

use std::path::Path;

use isobroker_model::seams::{Catalog, ChangeQuery, Store};
use serde_json::Value;

use super::{Index, another_broker, delete, empty};
use crate::storage::contract::{harvest, titled};
use crate::storage::opensearch::fields;
use crate::storage::opensearch::log::{FORMAT, HEAD};
use crate::storage::opensearch::rest::Action;

#[tokio::test]
#[ignore = "needs OpenSearch at ISOBROKER_TEST_CLUSTER"]
async fn a_kept_catalogue_of_each_format_opens_whole() {
    for format in 1..=FORMAT {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../tests/data/cluster-{format}.json"));
        let kept: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let blank = empty().await;
        for (index, id, document) in
            serde_json::from_value::<Vec<(Index, String, Value)>>(kept["documents"].clone()).unwrap()
        {
            // For an entry, the cluster returns only the state.
            let of_entry =
                || fields::document(&serde_json::from_value(document["state"].clone()).unwrap()).unwrap();
            let name = blank.index(index);
            let document = if index == Index::Records { of_entry() } else { document };
            blank
                .0
                .interactive
                .write(&[Action::put(&name, &id, 1 + u64::from(id == HEAD), Some(&document)).unwrap()])
                .await
                .unwrap();
        }
        let cluster = another_broker(&blank).await;
        let expected = &kept["expected"];
        let mut source = serde_json::to_value(&cluster.sources().await.unwrap()[0]).unwrap();
        source["rejected"] = serde_json::to_value(cluster.findings("sample").await.unwrap()).unwrap();
        for (key, value) in expected["source"].as_object().unwrap() {
            assert_eq!(&source[key], value, "format {format}: {key}");
        }
        let changes = cluster.changes(ChangeQuery::after(0, 10)).await.unwrap();
        assert_eq!(changes.len(), expected["originals"].as_object().unwrap().len() + 1);
        for change in changes {
            match change.entry {
                Some(entry) => {
                    assert_eq!(entry.original.unwrap().as_str(), expected["originals"][&change.identifier])
                }
                None => assert_eq!(change.identifier, expected["deleted"]),
            }
        }
        harvest(&cluster, "sample", &[titled("a", "new")]).await;
        assert_eq!(cluster.sources().await.unwrap()[0].records, 1);
        delete(cluster).await;
    }
}
