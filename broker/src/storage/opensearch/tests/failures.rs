//! Brokers that race, pause and die, and a cluster that rejects writes.

use std::collections::BTreeMap;
use std::time::Duration;

use isobroker_model::Limits;
use isobroker_model::query::{Filter, Property};
use isobroker_model::seams::{Catalog, ChangeQuery, Outcome, Store, Write};
use reqwest::Method;
use serde_json::{Value, json};

use super::{Cluster, Index, another_broker, delete, empty};
use crate::storage::contract::{begin_and_write, finish, harvest, identity, put, titled, titles};
use crate::storage::opensearch::leases::LeaseState;
use crate::storage::opensearch::log::{HEAD, Head};
use crate::storage::opensearch::rest::Action;
use crate::storage::opensearch::state::Entry;
use crate::storage::opensearch::store::Draft;
use crate::storage::opensearch::{ClusterError, fields};
use crate::storage::{Lease as _, Leases as _};

/// As when a disk is nearly full, the index answers each write with 429.
async fn block_records(cluster: &Cluster, is_blocked: bool) {
    let path = format!("{}/_settings", cluster.index(Index::Records));
    let setting = json!({ "index.blocks.read_only_allow_delete": is_blocked.then_some(true) });
    cluster.0.interactive.call(Method::PUT, &path, &setting, |_: &Value| Ok(())).await.unwrap();
}

async fn has_pending(cluster: &Cluster) -> bool {
    cluster.head(&cluster.0.interactive).await.unwrap().pending().count() > 0
}

#[tokio::test]
#[ignore = "needs OpenSearch at ISOBROKER_TEST_CLUSTER"]
async fn a_run_that_has_been_taken_over_cannot_write() {
    let first = empty().await;
    let old = begin_and_write(&first, "one", &[titled("a", "kept")]).await;
    let paused = Draft::new(&first, "one").await.unwrap();
    let second = another_broker(&first).await;
    let new = second.begin(&identity("one"), false).await.unwrap();

    assert!(!paused.commit().await.unwrap());
    let late = first.write(&old, put(&old, 1, &titled("a", "late")).into()).await.unwrap_err();
    assert!(late.to_string().contains("another broker has taken"), "{late}");
    assert!(first.write(&old, vec![Write::Delete { item: "a".to_owned() }]).await.is_err());
    finish(&second, &new, Outcome::Succeeded, None).await;
    assert_eq!(titles(&second, Filter::All).await, ["kept"]);
    delete(first).await;
}

#[tokio::test]
#[ignore = "needs OpenSearch at ISOBROKER_TEST_CLUSTER"]
async fn a_half_written_commit_is_finished_by_its_broker_or_by_another() {
    for (dies, title) in [(false, "waited"), (true, "died")] {
        let first = empty().await;
        let run = first.begin(&identity("one"), false).await.unwrap();
        block_records(&first, true).await;
        let writer = first.clone();
        let writes = put(&run, 1, &titled("a", title)).into();
        let writing = tokio::spawn(async move { writer.write(&run, writes).await });
        while !has_pending(&first).await {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        tokio::time::sleep(Duration::from_millis(300)).await;
        assert!(!writing.is_finished());
        if dies {
            writing.abort();
        }
        block_records(&first, false).await;
        assert_eq!(writing.await.ok().map(|counts| counts.unwrap().added), (!dies).then_some(1));

        let second = another_broker(&first).await;
        assert_eq!(second.changes(ChangeQuery::after(0, 10)).await.unwrap().len(), 1);
        assert_eq!(
            (titles(&second, Filter::All).await, has_pending(&second).await),
            (vec![title.to_owned()], false)
        );
        assert_eq!(second.sources().await.unwrap()[0].records, 1);
        delete(first).await;
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs OpenSearch at ISOBROKER_TEST_CLUSTER"]
async fn a_follower_of_the_changes_misses_none_while_brokers_race() {
    let cluster = empty().await;
    let mut writers = tokio::task::JoinSet::new();
    for source in ["one", "two", "three"] {
        let broker = another_broker(&cluster).await;
        writers.spawn(async move {
            for round in 0..8 {
                // The even rounds share their identifiers with the other sources.
                let owner = if round % 2 == 0 { "shared" } else { source };
                let records = (0..20)
                    .map(|at| titled(&format!("{owner} {}", at + round), &format!("{source} {round}")));
                let run = begin_and_write(&broker, source, &records.collect::<Vec<_>>()).await;
                finish(&broker, &run, Outcome::Succeeded, None).await;
            }
        });
    }
    let mut query = ChangeQuery::after(0, 25);
    let mut followed = BTreeMap::new();
    loop {
        let was_over = writers.is_empty();
        let changes = cluster.changes(query.clone()).await.unwrap();
        query.after = changes.last().map_or(query.after, |last| last.sequence);
        if was_over && changes.is_empty() {
            break;
        }
        followed.extend(changes.into_iter().map(|it| (it.identifier, it.entry.unwrap().record.title)));
        writers.try_join_next().transpose().unwrap();
    }
    let served = cluster.get(followed.keys().cloned().collect()).await.unwrap();
    assert_eq!(followed.len(), 4 * 26);
    assert!(served.iter().map(|entry| &entry.record.title).eq(followed.values()));
    assert!(cluster.clashes().await.unwrap().iter().map(|clash| clash.copies.len()).eq([3; 26]));
    delete(cluster).await;
}

#[tokio::test]
#[ignore = "needs OpenSearch at ISOBROKER_TEST_CLUSTER"]
async fn a_lease_lasts_while_it_is_renewed() {
    let cluster = empty().await;
    let take = async || cluster.take_lease("one", None).await.unwrap();
    let lease = take().await.unwrap();
    tokio::time::sleep(cluster.0.settings.lease * 3 / 2).await;
    assert!(take().await.is_none() && !lease.is_over());

    drop(lease);
    while !matches!(cluster.lease_states(&["one"]).await.unwrap()[..], [LeaseState::Abandoned]) {
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    let lease = take().await.unwrap();
    assert!(lease.was_abandoned);
    cluster.ask_to_stop("one").await.unwrap();
    lease.over().await;
    lease.release(false).await;
    assert!(!take().await.unwrap().was_abandoned);
    delete(cluster).await;
}

#[tokio::test]
#[ignore = "needs OpenSearch at ISOBROKER_TEST_CLUSTER"]
async fn an_entry_without_its_fields_is_found_all_the_same() {
    let cluster = empty().await;
    harvest(&cluster, "one", &[titled("a", "plain"), titled("b", "opaque")]).await;
    let client = &cluster.0.interactive;
    let index = cluster.index(Index::Records);
    let id = Entry::id("b");
    let bare = fields::unindexed(&client.latest(&index, &id).await.unwrap().doc.unwrap()).unwrap();
    client.write(&[Action::put(&index, &id, 100, Some(&bare)).unwrap()]).await.unwrap();
    client.refresh(&index).await.unwrap();
    assert_eq!(titles(&cluster, Filter::is(Property::Title, "opaque")).await, ["opaque"]);
    assert_eq!(titles(&cluster, !Filter::is(Property::Title, "opaque")).await, ["plain"]);
    delete(cluster).await;
}

#[tokio::test]
#[ignore = "needs OpenSearch at ISOBROKER_TEST_CLUSTER"]
async fn older_crosswalks_are_made_up_for_and_a_newer_format_is_refused() {
    let cluster = empty().await;
    for source in ["one", "two"] {
        harvest(&cluster, source, &[titled("a", "as an older crosswalk read it")]).await;
    }
    let outdate = |head: &mut Head| Ok(std::mem::take(&mut head.crosswalk) > 0);
    cluster.change_head(&cluster.0.interactive, outdate).await.unwrap();
    cluster.bring_up_to_date().await.unwrap();
    cluster.remove_source("one").await.unwrap();
    assert!(titles(&cluster, Filter::All).await[0].starts_with("original"));

    let upgrade = |head: &mut Head| Ok(std::mem::replace(&mut head.required.1, 999) < 999);
    cluster.change_head(&cluster.0.interactive, upgrade).await.unwrap();
    let run = cluster.begin(&identity("two"), false).await.unwrap();
    let refused = cluster.write(&run, put(&run, 1, &titled("b", "b")).into()).await.unwrap_err();
    assert!(refused.to_string().contains("upgrade this broker"), "{refused}");

    let client = &cluster.0.interactive;
    let control = cluster.index(Index::Control);
    let version = cluster.head(client).await.unwrap().version;
    assert!(client.swap(&control, HEAD, version, &json!({ "format": 999 })).await.unwrap());
    let opened = Cluster::open(&cluster.0.settings, Limits::default()).await;
    assert!(matches!(opened, Err(ClusterError::NewerFormat { found: 999, .. })));
    delete(cluster).await;
}
