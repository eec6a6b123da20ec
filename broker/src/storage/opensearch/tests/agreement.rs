//! Random runs give the same results on both engines, also after the catalogues are moved between the engines.

use std::path::Path;

use isobroker_model::seams::{ChangeQuery, Outcome, Run, Sweep, Write};
use isobroker_model::{Date, Limits};
use tokio::sync::mpsc;

use super::{Cluster, delete, empty, settings};
use crate::storage::StorageEngine;
use crate::storage::contract::{finish, identity, put, titled};
use crate::storage::embedded::{Engine, maintenance, transfer};

const SOURCES: [&str; 3] = ["one", "two", "three"];

fn items() -> Vec<String> {
    (0..8).map(|number| format!("item {number}")).collect()
}

fn reading(rng: &mut fastrand::Rng, run: &Run, nth: usize, item: &str) -> Vec<Write> {
    let item = item.to_owned();
    let reading = run.reading(nth as u32);
    let mut writes = Vec::new();
    for _ in 0..rng.u8(..4) {
        let name = rng.u8(..12).to_string();
        let mut record = titled(&format!("r{name}"), ["2010", "2020", "undated"][rng.usize(..3)]);
        record.modified = Date::parse(record.title.as_str());
        record.provenance.source = run.source.clone();
        record.provenance.origin_identifier = Some(name.clone());
        let [Write::Put { mut mapped, .. }, _] = put(run, nth, &record) else { panic!() };
        mapped.warnings = (0..rng.u8(..8) / 6).map(|_| format!("repaired {nth}")).collect();
        let identifier = rng.choice([None, Some(name), Some(record.identifier)]).unwrap();
        writes.push(match rng.u8(..7) {
            0 => Write::Reject { item: item.clone(), reading, identifier, message: format!("broken {nth}") },
            _ => Write::Put { item: item.clone(), reading, mapped },
        });
    }
    let stamp = rng.bool().then(|| rng.u8(..).to_string());
    if rng.u8(..9) > 0 {
        writes.push(Write::Finish { item, reading, whole: rng.u8(..5) > 0, stamp });
    }
    writes
}

/// Does one random run, and returns all responses of the engine.
async fn run(engine: &dyn StorageEngine, seed: u64) -> Vec<String> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut source = identity(SOURCES[rng.usize(..SOURCES.len())]);
    if rng.u8(..14) == 0 {
        return vec![format!("{:?}", engine.remove_source(&source.name).await.unwrap())];
    }
    source.location = (rng.u8(..10) / 9).to_string();
    let run = engine.begin(&source, rng.u8(..6) == 0).await.unwrap();
    let stamps =
        (engine.stamps(&run, &items()).await.unwrap(), engine.last_stamps(&run, &items()).await.unwrap());
    let mut reported = vec![format!("{} {:?} {} {stamps:?}", run.held, run.mode, run.listing == run.id)];
    let mut writes = Vec::new();
    for (nth, item) in (1..).zip(items()) {
        match rng.u8(..14) {
            0 => writes.push(Write::Withdraw { item }),
            1 => writes.push(Write::Delete { item }),
            2 => writes.push(Write::Checkpoint(Some(item))),
            3..7 => writes.push(Write::Listed { item }),
            _ => writes.extend(reading(&mut rng, &run, nth, &item)),
        }
    }
    let later = writes.split_off(rng.usize(..=writes.len()));
    for writes in [writes, later] {
        reported.push(engine.write(&run, writes).await.unwrap().to_string());
    }
    let sweeps = [Sweep::Withdrawn, Sweep::Superseded, Sweep::Unlisted];
    for sweep in sweeps {
        reported.push(format!("{:?}", engine.count(&run, sweep).await.unwrap()));
    }
    if let Some(sweep) = sweeps.get(rng.usize(..5)) {
        reported.push(engine.sweep(&run, *sweep).await.unwrap().to_string());
    }
    finish(engine, &run, if rng.bool() { Outcome::Succeeded } else { Outcome::Failed }, Some("cursor")).await;
    reported
}

/// The content of the engine. With `is_dated`, it includes the times and sequence numbers.
async fn held(engine: &dyn StorageEngine, is_dated: bool) -> Vec<String> {
    let mut reported = Vec::new();
    for change in engine.changes(ChangeQuery::after(0, 100)).await.unwrap() {
        let when = is_dated.then_some((change.sequence, change.at));
        let source = (!change.is_deletion || is_dated).then_some(change.source);
        reported.push(format!("{} {source:?} {when:?} {:?}", change.identifier, change.entry));
    }
    reported.sort();
    for status in engine.sources().await.unwrap() {
        let outcomes: Vec<_> = status.runs.iter().map(|run| run.outcome).collect();
        let findings = engine.findings(&status.source.name).await.unwrap();
        reported.push(format!(
            "{:?} {} {outcomes:?} {findings:?} {:?}",
            status.source,
            status.records,
            is_dated.then_some(&status)
        ));
    }
    reported.push(format!("{:?}", engine.clashes().await.unwrap()));
    reported
}

async fn into_cluster(folder: &Path) -> Cluster {
    let settings = settings();
    let (sender, parts) = mpsc::channel(1);
    let folder = folder.to_owned();
    let export = tokio::task::spawn_blocking(move || transfer::export(&folder, &sender).unwrap());
    Cluster::import(&settings, Limits::default(), parts).await.unwrap().unwrap();
    export.await.unwrap();
    Cluster::open_existing(&settings, Limits::default()).await.unwrap()
}

async fn out_of_cluster(cluster: &Cluster, folder: &Path) -> Engine {
    let (sender, parts) = mpsc::channel(1);
    let target = folder.to_owned();
    let import =
        tokio::task::spawn_blocking(move || maintenance::create_from(parts, &target).unwrap().unwrap());
    cluster.export(sender).await.unwrap();
    import.await.unwrap();
    Engine::open(folder, Limits::default()).unwrap()
}

#[tokio::test]
#[ignore = "needs OpenSearch at ISOBROKER_TEST_CLUSTER"]
async fn both_engines_store_alike_and_a_move_keeps_everything() {
    let mut folder = tempfile::tempdir().unwrap();
    let mut embedded = Engine::open(folder.path(), Limits::default()).unwrap();
    let mut cluster = empty().await;
    for seed in 1..=60 {
        assert_eq!(run(&cluster, seed).await, run(&embedded, seed).await, "run {seed}");
        assert_eq!(held(&cluster, false).await, held(&embedded, false).await, "after run {seed}");
        if seed % 20 == 10 {
            let before = [held(&embedded, true).await, held(&cluster, true).await];
            let next = tempfile::tempdir().unwrap();
            embedded.close().unwrap();
            embedded = out_of_cluster(&cluster, next.path()).await;
            delete(std::mem::replace(&mut cluster, into_cluster(folder.path()).await)).await;
            assert_eq!([held(&cluster, true).await, held(&embedded, true).await], before, "after run {seed}");
            folder = next;
        }
    }
    delete(cluster).await;
}
