use isobroker_model::Date;
use isobroker_model::query::Filter;
use isobroker_model::seams::{ChangeQuery, Outcome, Run, Severity, SourceIdentity, Sweep, SweepCount, Write};

use super::{StorageEngine, begin_and_write, finish, harvest, identity, put, titled, titles};
use crate::storage::HarvestState;

pub(super) async fn the_newest_copy_is_served_and_a_tombstone_follows_the_last(engine: &dyn StorageEngine) {
    let dated = |title: &str| {
        let mut record = titled("a", title);
        record.modified = Date::parse(title);
        [record]
    };
    harvest(engine, "new", &dated("2020")).await;
    harvest(engine, "old", &dated("2010")).await;
    assert_eq!(titles(engine, Filter::All).await, ["2020"]);
    assert_eq!(engine.clashes().await.unwrap()[0].copies.len(), 2);

    harvest(engine, "new", &[]).await;
    assert_eq!(titles(engine, Filter::All).await, ["2010"]);
    engine.remove_source("old").await.unwrap();
    let last_change = async || engine.changes(ChangeQuery::after(0, 10)).await.unwrap().remove(0);
    let tombstone = last_change().await;
    assert!(tombstone.entry.is_none());

    harvest(engine, "new", &dated("2021")).await;
    let returned = last_change().await;
    assert!(returned.entry.is_some() && returned.sequence > tombstone.sequence);
}

pub(super) async fn a_run_resumes_from_its_checkpoint(engine: &dyn StorageEngine) {
    harvest(engine, "one", &[titled("gone", "gone")]).await;
    let first = begin_and_write(engine, "one", &[titled("a", "first half")]).await;
    engine.write(&first, vec![Write::Checkpoint(Some("page 2".to_owned()))]).await.unwrap();

    let second = begin_and_write(engine, "one", &[titled("b", "second half")]).await;
    assert_eq!(
        (second.mode.checkpoint.as_deref(), second.listing, second.held),
        (Some("page 2"), first.id, 2)
    );
    assert_eq!(engine.count(&second, Sweep::Unlisted).await.unwrap(), SweepCount { swept: 1, left: 2 });
    assert_eq!(engine.sweep(&second, Sweep::Unlisted).await.unwrap(), 1);
    finish(engine, &second, Outcome::Succeeded, Some("today")).await;
    assert_eq!(titles(engine, Filter::All).await, ["first half", "second half"]);

    let third = engine.begin(&identity("one"), false).await.unwrap();
    assert_eq!(
        (third.mode.checkpoint, third.mode.cursor.as_deref(), third.listing),
        (None, Some("today"), third.id)
    );
    let outcomes: Vec<_> = engine.sources().await.unwrap()[0].runs.iter().map(|run| run.outcome).collect();
    assert_eq!(outcomes, [Outcome::Running, Outcome::Succeeded, Outcome::Interrupted, Outcome::Succeeded]);
}

pub(super) async fn stamps_last_until_a_full_run_or_another_address(engine: &dyn StorageEngine) {
    let run = begin_and_write(engine, "one", &[titled("a", "a")]).await;
    let stamped = Write::Finish {
        item: "a".to_owned(),
        reading: run.reading(1),
        whole: true,
        stamp: Some("1".to_owned()),
    };
    engine.write(&run, vec![stamped]).await.unwrap();
    let moved = SourceIdentity { location: "elsewhere".to_owned(), ..identity("one") };
    let rounds = [
        (identity("one"), false, true, true),
        (identity("one"), true, false, true),
        (moved, false, false, false),
    ];
    for (source, full, has_stamp, has_last) in rounds {
        let run = engine.begin(&source, full).await.unwrap();
        let items = ["a", "unknown"].map(str::to_owned);
        assert_eq!(engine.stamps(&run, &items).await.unwrap(), [has_stamp.then(|| "1".to_owned()), None]);
        assert_eq!(engine.last_stamps(&run, &items).await.unwrap(), [has_last.then(|| "1".to_owned()), None]);
    }
}

pub(super) async fn a_rejected_record_keeps_its_copy(engine: &dyn StorageEngine) {
    let in_one_file = |run: &_, names: &[&str]| {
        let writes = names.iter().map(|name| {
            let [Write::Put { reading, mut mapped, .. }, _] =
                put(run, 1, &titled(&format!("one:{name}"), name))
            else {
                panic!()
            };
            mapped.record.provenance.origin_identifier = Some((*name).to_owned());
            Write::Put { item: "file".to_owned(), reading, mapped }
        });
        let end =
            Write::Finish { item: "file".to_owned(), reading: run.reading(1), whole: true, stamp: None };
        writes.chain([end]).collect::<Vec<_>>()
    };
    let run = engine.begin(&identity("one"), false).await.unwrap();
    engine.write(&run, in_one_file(&run, &["broken", "dropped", "kept"])).await.unwrap();

    let run = engine.begin(&identity("one"), false).await.unwrap();
    let item = "file".to_owned();
    let message = "it is cut off".to_owned();
    let reject =
        Write::Reject { item, reading: run.reading(1), identifier: Some("broken".to_owned()), message };
    let counts =
        engine.write(&run, [reject].into_iter().chain(in_one_file(&run, &["kept"])).collect()).await.unwrap();
    assert_eq!((counts.failed, counts.unchanged), (1, 1));
    assert_eq!(engine.sweep(&run, Sweep::Superseded).await.unwrap(), 1);
    finish(engine, &run, Outcome::Succeeded, None).await;
    assert_eq!(titles(engine, Filter::All).await, ["broken", "kept"]);
    let findings = engine.findings("one").await.unwrap();
    assert!(
        findings.iter().any(|it| it.severity == Severity::Rejected && it.message == "it is cut off"),
        "{findings:?}"
    );
}

pub(super) async fn missing_copies_are_named_and_deleted_one_by_one(engine: &dyn StorageEngine) {
    let in_file = |run: &Run, names: &[&str]| {
        let mut writes: Vec<_> =
            names.iter().flat_map(|name| put(run, 99, &titled(name, name)).into_iter().take(1)).collect();
        writes.push(Write::Finish {
            item: String::new(),
            reading: run.reading(99),
            whole: true,
            stamp: None,
        });
        for write in &mut writes {
            if let Write::Put { item, .. } | Write::Finish { item, .. } = write {
                "file".clone_into(item);
            }
        }
        writes
    };
    let run = begin_and_write(engine, "one", &[titled("a", "a"), titled("b", "b")]).await;
    engine.write(&run, in_file(&run, &["c", "d", "e"])).await.unwrap();
    assert_eq!(engine.copies("one", &["file".to_owned(), "a".to_owned()], 2).await.unwrap().len(), 3);

    let run = engine.begin(&identity("one"), false).await.unwrap();
    engine.write(&run, in_file(&run, &["e"])).await.unwrap();
    let mut missing = engine.missing(&run, Sweep::Unlisted).await.unwrap();
    missing.sort_by(|a, b| a.key.identifier.cmp(&b.key.identifier));
    let described: Vec<_> = missing.iter().map(|it| (it.key.identifier.as_str(), it.lacked_by)).collect();
    let reading = Some(run.reading(99));
    assert_eq!(described, [("a", None), ("b", None), ("c", reading), ("d", reading)]);
    assert_eq!(engine.missing(&run, Sweep::Superseded).await.unwrap().len(), 2);

    assert_eq!(engine.delete_copies(&run, &missing[1..3]).await.unwrap(), 2);
    finish(engine, &run, Outcome::Succeeded, None).await;
    assert_eq!(titles(engine, Filter::All).await, ["a", "d", "e"]);
    assert_eq!(engine.items("one").await.unwrap().len(), 2);

    let erased = engine.erase_tombstones("one", std::sync::Arc::new(|it| it < "c")).await.unwrap();
    let changes = engine.changes(ChangeQuery::after(0, 10)).await.unwrap();
    assert_eq!((erased, changes.iter().filter(|change| change.identifier.as_str() < "c").count()), (1, 1));
}

pub(super) async fn the_state_of_a_source_outlasts_a_failed_run(engine: &dyn StorageEngine) {
    let run = begin_and_write(engine, "one", &[titled("a", "a")]).await;
    let state =
        HarvestState { notices: vec!["a notice".to_owned()], usual_shortfall: 1, ..HarvestState::default() };
    engine.save_state(&run, &state).await.unwrap();
    finish(engine, &run, Outcome::Failed, None).await;
    engine.begin(&identity("one"), true).await.unwrap();
    assert_eq!(engine.history("one").await.unwrap().unwrap().state, state);
    assert_eq!(engine.sources().await.unwrap()[0].notices, state.notices);
}
