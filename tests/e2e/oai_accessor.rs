//! Harvesting an OAI-PMH repository, sound or not.

use crate::support::oai_source::{OaiSource, error, offset};
use crate::support::records::{id, ids, sample};
use crate::support::{Broker, Mock, Reply, Request, wait_until};

fn broker_of(mock: &Mock) -> Broker {
    Broker::with_source(&mock.url("/oai"), "timeout = '1h'")
}

fn harvested(source: OaiSource) -> (Mock, Broker) {
    let expected = format!("{} added", source.records.len());
    let mock = Mock::start(source.sound());
    let broker = broker_of(&mock);
    assert_eq!(broker.harvest(), expected);
    (mock, broker)
}

/// A repository of six records that gives another reply for one page.
fn failing_at(page_offset: usize, reply: Reply) -> impl FnMut(&Request) -> Reply + Send {
    OaiSource::of(6).spoilt(
        move |request, xml| if offset(request) == page_offset { reply.clone() } else { Reply::ok(xml) },
    )
}

#[test]
fn each_record_comes_in_the_richest_format_that_it_has() {
    let source = OaiSource { lacking_iso: Some(ids([2])), ..OaiSource::of(4) };
    let (mock, broker) = harvested(source.clone());
    assert_eq!(broker.search(&["--bbox", "0,40,20,50"]), ids([1, 3, 4]));

    mock.answer(source.spoilt(|request, xml| {
        if request.target.contains("ListIdentifiers") { Reply::status(404) } else { Reply::ok(xml) }
    }));
    broker.run(&["harvest", "--full"]).exits(0).says("0 deleted");
}

#[test]
fn only_the_chosen_sets_are_taken() {
    let mock = Mock::start(OaiSource::of(6).sound());
    let broker = Broker::with_source(&mock.url("/oai"), "sets = ['even']");
    broker.harvest();
    assert_eq!(broker.search(&[]), ids([2, 4, 6]));
}

#[test]
fn a_record_that_moved_between_sets_is_kept() {
    let mut source = OaiSource::of(1);
    source.records.push(sample(1));
    let mock = Mock::start(source.spoilt(|request, xml| {
        if request.target.contains("set=even") {
            Reply::ok(xml.replace("<header>", "<header status='deleted'>"))
        } else {
            Reply::ok(xml)
        }
    }));
    assert_eq!(Broker::with_source(&mock.url("/oai"), "sets = ['odd', 'even']").harvest(), "1 added");
}

#[test]
fn later_runs_ask_for_changes_at_the_granularity_of_the_repository() {
    let (mock, broker) = harvested(OaiSource::of(5));
    let mut source = OaiSource { deleted: ids([2]), ..OaiSource::of(5) };
    source.records.splice(..2, [sample(1).edited(), sample(2).edited()]);
    mock.answer(source.sound());
    assert_eq!(broker.harvest(), "1 updated, 3 unchanged, 1 deleted");
    assert_eq!(mock.parameters("from"), ["2020-12-31T03:04:05Z"]);

    let source = OaiSource { granularity: "YYYY-MM-DD", ..OaiSource::of(5) };
    mock.answer(
        source.spoilt(|_, xml| Reply::new(if xml.contains("noRecordsMatch") { 422 } else { 200 }, xml)),
    );
    assert_eq!(broker.harvest(), "4 unchanged");
    assert_eq!(mock.parameters("from"), ["2020-12-31"]);
}

#[test]
fn silent_deletions_are_found_by_listing_headers() {
    let (mock, broker) = harvested(OaiSource::of(5));
    mock.answer(OaiSource { deleted_record: "no", ..OaiSource::of(4) }.sound());
    assert_eq!(broker.harvest(), "4 unchanged, 1 deleted");
}

#[test]
fn an_expired_token_restarts_the_list() {
    let mut has_expired = false;
    let mock = Mock::start(OaiSource::of(6).spoilt(move |request, xml| {
        let expires = offset(request) == 4 && !std::mem::replace(&mut has_expired, true);
        if expires { Reply::new(422, error("badResumptionToken")) } else { Reply::ok(xml) }
    }));
    assert_eq!(broker_of(&mock).harvest(), "6 added");
    assert_eq!(mock.parameters("metadataPrefix").len(), 2);
}

#[test]
fn tokens_that_always_expire_do_not_move_the_watermark() {
    let mock = Mock::start(failing_at(4, Reply::ok(error("badResumptionToken"))));
    let broker = broker_of(&mock);
    broker.run(&["harvest"]).exits(1).says("badResumptionToken");
    mock.answer(OaiSource::of(6).sound());
    assert_eq!(broker.harvest(), "2 added");
    assert!(mock.parameters("from").is_empty());
}

#[test]
fn a_busy_repository_is_asked_again_as_often_as_it_invites() {
    let mut refusals = 0..5;
    let mock = Mock::start(OaiSource::of(4).spoilt(move |request, xml| {
        let is_busy = offset(request) == 2 && refusals.next().is_some();
        if is_busy { Reply::status(503).header("Retry-After", "0") } else { Reply::ok(xml) }
    }));
    assert_eq!(broker_of(&mock).harvest(), "4 added");
}

#[test]
fn a_killed_run_resumes_from_its_checkpoint() {
    let mock = Mock::start(failing_at(4, Reply::silence()));
    let broker = broker_of(&mock);
    let run = broker.start(&["harvest"]);
    wait_until("the last page is asked for", || mock.requests().iter().any(|request| offset(request) == 4));
    // The second page is stored after the checkpoint of the first.
    wait_until("two pages are stored", || broker.status()["sources"][0]["records"] == 4);
    drop(run);

    mock.answer(OaiSource::of(6).sound());
    broker.harvest();
    assert!(mock.parameters("metadataPrefix").is_empty(), "it began again");
    assert_eq!(broker.search(&[]), ids(1..=6));
    assert_eq!(broker.status()["sources"][0]["runs"][1]["outcome"], "interrupted");
}

#[test]
fn a_list_that_misses_records_deletes_nothing() {
    let (mock, broker) = harvested(OaiSource::of(6));
    let faults: [fn(&Request, String) -> Reply; 3] = [
        |request, xml| Reply::ok(if offset(request) == 4 { error("noRecordsMatch") } else { xml }),
        |_, xml| Reply::ok(xml.replace(&id(5), &id(1))),
        |_, xml| Reply::ok(xml.replace(&id(5), "")),
    ];
    for fault in faults {
        mock.answer(OaiSource::of(6).spoilt(fault));
        broker.run(&["harvest", "--full"]).says("0 deleted");
    }
}

#[test]
fn a_resumed_list_that_ends_early_deletes_nothing() {
    let (mock, broker) = harvested(OaiSource::of(6));
    mock.answer(failing_at(4, Reply::status(500)));
    broker.run(&["harvest", "--full"]).exits(1).says("0 deleted");
    mock.answer(failing_at(4, Reply::ok(error("noRecordsMatch"))));
    broker.run(&["harvest"]).says("0 deleted");
}

#[test]
fn a_listing_that_was_refused_as_too_small_is_not_resumed() {
    let (mock, broker) = harvested(OaiSource::of(8));
    let mut shrunk = OaiSource::of(8);
    shrunk.records.drain(..4);
    mock.answer(shrunk.sound());
    broker.run(&["harvest", "--full"]).exits(1).says("--allow-shrink");
    mock.answer(OaiSource::of(8).sound());
    assert_eq!(broker.run(&["harvest", "--allow-shrink"]).exits(0).counts(), "8 unchanged");
}

#[test]
fn a_record_that_failed_to_arrive_is_asked_for_again() {
    let source = OaiSource { lacking_iso: Some(ids([2])), ..OaiSource::of(2) };
    let mock = Mock::start(source.clone().spoilt(|request, xml| {
        if request.target.contains("GetRecord") { Reply::status(500) } else { Reply::ok(xml) }
    }));
    let broker = broker_of(&mock);
    assert_eq!(broker.harvest(), "1 added, 1 failed");
    mock.answer(source.sound());
    broker.harvest();
    assert_eq!(broker.search(&[]), ids(1..=2));
}

#[test]
fn fresh_tokens_for_the_same_page_end() {
    let mut first_page = None;
    let mut turn = 0;
    let mock = Mock::start(OaiSource::of(6).spoilt(move |request, xml| {
        if !request.target.contains("ListRecords") {
            return Reply::ok(xml);
        }
        turn += 1;
        Reply::ok(first_page.get_or_insert(xml).replace(">2,", &format!(">{turn},")))
    }));
    broker_of(&mock).run(&["harvest"]).exits(1).says("go round in a circle");
}
