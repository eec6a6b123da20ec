//! Harvesting a CSW, sound or not.

use crate::support::csw_source::{CswSource, Page};
use crate::support::records::{CSW, Sample, id, ids, sample};
use crate::support::{Broker, Mock, Reply, Request, assert_has, xml};

fn broker_of(mock: &Mock) -> Broker {
    Broker::with_source(&mock.url("/csw"), "page_size = 4")
}

/// Ten records, harvested while the server was sound.
fn harvested() -> (Mock, Broker) {
    let mock = Mock::start(CswSource::of(10).sound());
    let broker = broker_of(&mock);
    assert_eq!(broker.harvest(), "10 added");
    (mock, broker)
}

fn editing(edit: fn(&mut Page)) -> impl FnMut(Page) -> Reply + Send {
    move |mut page| {
        edit(&mut page);
        page.reply()
    }
}

/// Only the ISO samples have a box.
fn held_as_iso(broker: &Broker) -> usize {
    broker.search(&["--bbox", "0,40,20,50"]).len()
}

#[test]
fn iso_is_asked_for_in_identifier_order_and_by_post_where_offered() {
    let mock = Mock::start(|_| Reply::status(500));
    mock.answer(CswSource { post_url: Some(mock.url("/posted")), ..CswSource::of(5) }.sound());
    let broker = broker_of(&mock);
    broker.harvest();
    assert_eq!(held_as_iso(&broker), 5);
    let last = mock.requests().pop().unwrap();
    assert_eq!((last.method.as_str(), last.path()), ("POST", "/posted"));
    assert_has(&last.body, "<ogc:PropertyName>dc:identifier<");
}

#[test]
fn dublin_core_and_get_are_enough() {
    let mock = Mock::start(CswSource { offers_iso: false, ..CswSource::of(5) }.sound());
    assert_eq!(broker_of(&mock).harvest(), "5 added");
    assert_eq!(mock.parameters("outputSchema"), [CSW, CSW]);
}

#[test]
fn an_internal_address_in_the_capabilities_is_passed_over() {
    let internal = Mock::start(|_| Reply::status(500));
    let mock = Mock::start(CswSource { post_url: Some(internal.url("/csw")), ..CswSource::of(5) }.sound());
    assert_eq!(broker_of(&mock).harvest(), "5 added");
    assert!(internal.requests().is_empty());
}

#[test]
fn dublin_core_gives_way_to_iso_and_never_the_reverse() {
    let without_iso =
        || CswSource::of(3).spoilt(|page| if page.is_iso { Reply::status(500) } else { page.reply() });
    let mock = Mock::start(without_iso());
    let broker = broker_of(&mock);
    assert_eq!(broker.harvest(), "3 added");
    mock.answer(CswSource::of(3).sound());
    assert_eq!(broker.harvest(), "3 updated");
    mock.answer(without_iso());
    broker.run(&["harvest"]).exits(1).says("HTTP 500");
    assert_eq!(held_as_iso(&broker), 3);
}

#[test]
fn later_runs_fetch_only_what_changed() {
    let (mock, broker) = harvested();
    let mut source = CswSource::of(9);
    source.records[1] = sample(2).edited();
    mock.answer(source.sound());
    assert_eq!(broker.harvest(), "1 updated, 8 unchanged, 1 deleted");
    // The missing record is asked for in two schemas and two rounds, and a control after each round.
    let asked = mock.parameters("id");
    assert_eq!((&asked[0], asked.len()), (&id(2), 7));
    assert_eq!(asked.iter().filter(|it| **it == id(10)).count(), 4);
    assert_eq!(mock.parameters("elementSetName")[..4], ["summary", "full", "summary", "summary"]);
}

#[test]
fn every_record_comes_once_whatever_the_page_says_of_itself() {
    let (mock, broker) = harvested();
    let faults: [fn(&mut Page); 8] = [
        |page| page.next = 11,
        |page| page.next = 0,
        |page| page.next = page.start + page.records.len(),
        |page| page.next = page.next.saturating_sub(1),
        |page| page.records.truncate(3),
        |page| page.matched = None,
        |page| page.matched = Some(8),
        |page| page.matched = Some(page.records.len()),
    ];
    for (number, fault) in faults.into_iter().enumerate() {
        mock.answer(CswSource::of(10).spoilt(editing(fault)));
        assert_eq!(broker.harvest(), "10 unchanged", "fault {number}");
    }
}

#[test]
fn a_server_may_refuse_positions_past_the_end() {
    let mock = Mock::start(
        CswSource::of(8).spoilt(|page| if page.start > 8 { Reply::status(400) } else { page.reply() }),
    );
    assert_eq!(broker_of(&mock).harvest(), "8 added");
}

#[test]
fn an_empty_page_is_not_the_end() {
    for matched in [Some(10), None] {
        let mut has_failed = false;
        let mock = Mock::start(CswSource::of(10).spoilt(move |mut page| {
            page.matched = matched;
            if page.start == 5 && !std::mem::replace(&mut has_failed, true) {
                page.records.clear();
            }
            page.reply()
        }));
        assert_eq!(broker_of(&mock).harvest(), "10 added");
    }
}

#[test]
fn a_record_that_fails_its_page_is_singled_out() {
    let mock = Mock::start(CswSource::of(10).spoilt(|page| {
        if page.is_full_detail && page.has(&id(6)) { Reply::status(500) } else { page.reply() }
    }));
    let output = broker_of(&mock).run(&["harvest"]).exits(0).says("rejected urn:sample:06");
    assert_eq!(output.counts(), "9 added, 1 failed");
}

#[test]
fn a_listing_with_a_gap_deletes_nothing() {
    let (mock, broker) = harvested();
    let faults: [fn(Page) -> Reply; 7] = [
        // It will not page past a depth.
        |page| if page.start + page.records.len() > 9 { Reply::status(400) } else { page.reply() },
        |page| if page.start > 8 { Page { records: Vec::new(), ..page }.reply() } else { page.reply() },
        // Unsorted pages repeat one record and skip another.
        |page| Reply::ok(page.xml().replace(&id(7), &id(1))),
        |page| Reply::ok(page.xml().split(&id(10)).next().unwrap()),
        |page| if page.start > 8 { Reply::status(401) } else { page.reply() },
        // Without a count, only the failure shows the gap.
        |page| if page.has(&id(6)) { Reply::status(500) } else { Page { matched: None, ..page }.reply() },
        // A record is unreadable, and so is its identifier.
        |page| {
            Reply::ok(page.xml().replace(&sample(6).iso(), &sample(6).iso().replace(&id(6), "<a b=></a>")))
        },
    ];
    for (number, fault) in faults.into_iter().enumerate() {
        mock.answer(CswSource::of(10).spoilt(fault));
        let output = broker.run(&["harvest", "--allow-shrink"]);
        let is_reported = output.code == Some(1)
            || ["records may have been missed", "rejected a record"]
                .iter()
                .any(|it| output.stderr.contains(it));
        assert!(is_reported, "fault {number}: {output:?}");
    }
    assert_eq!(broker.search(&[]), ids(1..=10));
}

/// It refuses to page past its fifth record, and knows filters by date.
fn shallow(numbers: Vec<usize>) -> impl FnMut(&Request) -> Reply + Send {
    move |request| {
        let dated =
            |number: &usize| Sample { modified: format!("20{number:02}-06-01T00:00:00Z"), ..sample(*number) };
        let mut records: Vec<_> = numbers.iter().map(dated).collect();
        if let Some(filter) = request.parameter("constraint") {
            let bounds = xml::texts(&filter, "Literal");
            let before = xml::texts(&filter, "Not").concat();
            records.retain(|record| {
                bounds.iter().all(|bound| (record.modified >= *bound) != before.ends_with(bound))
            });
        }
        let is_too_deep = |page: &Page| page.start + page.records.len().max(1) > 6;
        CswSource { records, ..CswSource::of(0) }
            .spoilt(|page| if is_too_deep(&page) { Reply::status(400) } else { page.reply() })(request)
    }
}

#[test]
fn a_list_that_cannot_be_paged_to_its_end_is_split_by_date() {
    let mock = Mock::start(shallow((1..=23).collect()));
    let broker = broker_of(&mock);
    assert_eq!(broker.harvest(), "23 added");
    mock.answer(shallow((1..=23).filter(|number| *number != 17).collect()));
    assert_eq!(broker.harvest(), "22 unchanged, 1 deleted");
    // This one takes no notice of filters.
    mock.answer(
        CswSource::of(20).spoilt(|page| if page.start > 5 { Reply::status(400) } else { page.reply() }),
    );
    broker.run(&["harvest"]).exits(1).says("matches 20 records").says("only confirmed deletions");
    assert_eq!(broker.search(&[]), ids((1..=20).filter(|number| *number != 17)));
}

#[test]
fn a_server_that_ignores_the_position_is_reported_as_truncated() {
    let mock = Mock::start(CswSource::of(10).spoilt(editing(|page| page.records = vec![sample(1).iso()])));
    broker_of(&mock)
        .run(&["harvest"])
        .exits(1)
        .says("matches 10 records and gave 1")
        .says("nothing was deleted");
}

#[test]
fn a_deletion_during_the_listing_does_not_cost_the_record_that_it_shifts() {
    let (mock, broker) = harvested();
    let version = |numbers: std::ops::RangeInclusive<usize>| {
        CswSource { records: numbers.map(sample).collect(), ..CswSource::of(0) }.sound()
    };
    let mut versions = [version(1..=10), version(2..=10), version(2..=11)];
    mock.answer(move |request| {
        let start = request.parameter("startPosition").map_or(9, |start| start.parse::<usize>().unwrap());
        versions[(start / 4).min(2)](request)
    });
    broker.run(&["harvest"]).exits(0).says("0 deleted").says("while it was being listed");
    assert_eq!(broker.search(&[]), ids(1..=11));
}
