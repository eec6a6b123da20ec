use isobroker_model::Date;
use isobroker_model::query::Filter;
use isobroker_model::seams::{ChangeQuery, Outcome, Severity, SourceIdentity, Sweep, SweepCount, Write};

use super::{Whole, begin_and_write, finish, harvest, identity, put, titled, titles};

pub(super) async fn the_newest_copy_is_served_and_a_tombstone_follows_the_last(engine: &dyn Whole) {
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

pub(super) async fn a_run_resumes_from_its_checkpoint(engine: &dyn Whole) {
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

pub(super) async fn stamps_last_until_a_full_run_or_another_address(engine: &dyn Whole) {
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
        let (run, items) = (engine.begin(&source, full).await.unwrap(), ["a", "unknown"].map(str::to_owned));
        assert_eq!(engine.stamps(&run, &items).await.unwrap(), [has_stamp.then(|| "1".to_owned()), None]);
        assert_eq!(engine.last_stamps(&run, &items).await.unwrap(), [has_last.then(|| "1".to_owned()), None]);
    }
}

pub(super) async fn a_rejected_record_keeps_its_copy(engine: &dyn Whole) {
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
    let (item, message) = ("file".to_owned(), "it is cut off".to_owned());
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
