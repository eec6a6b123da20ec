use std::sync::Arc;

use isobroker_model::query::{
    Comparison, Duplicates, FacetRequest, Filter, Keywords, Pattern, Property, Query, SortKey, Wildcards,
};
use isobroker_model::seams::{ChangeQuery, Entry};
use isobroker_model::{Keyword, Record};

use super::plain_scan::check;
use super::{StorageEngine, harvest, titled};

/// One record in ten has no title. The others share 97 titles.
fn numbered(count: usize) -> Vec<Record> {
    let title = |number: usize| {
        if number.is_multiple_of(10) { String::new() } else { format!("Sheet {}", number % 97) }
    };
    (0..count).map(|number| titled(&format!("{:x}", number * 7919), &title(number))).collect()
}

fn identifiers(entries: &[Entry]) -> Vec<&str> {
    entries.iter().map(|entry| entry.record.identifier.as_str()).collect()
}

fn like(property: Property, pattern: &str) -> Filter {
    Filter::like(property, Pattern::new(pattern, Wildcards::SQL)).unwrap()
}

pub(super) async fn any_depth_can_be_paged_to(engine: &dyn StorageEngine) {
    let mut records = numbered(12_000);
    // One keyword is just common enough to come first, but in no single shard.
    for (number, record) in records.iter_mut().enumerate() {
        record.keywords.push(Keyword::new(format!("k{}", if number < 3 { 99_999 } else { number })));
    }
    harvest(engine, "one", &records).await;
    let by_title = |descends| vec![SortKey::new(Property::Title, descends).unwrap()];
    for (sort, offset) in
        [(Vec::new(), 11_995), (by_title(false), 10_500), (by_title(true), 11_400), (Vec::new(), 12_000)]
    {
        let mut query = Query::new(Filter::All);
        query.sort = sort;
        query.offset = offset;
        check(engine, &records, query).await;
    }
    let mut query = Query::new(like(Property::Identifier, "%"));
    query.limit = 10_050;
    query.facets = vec![FacetRequest::new(Property::Subject, usize::MAX)];
    check(engine, &records, query).await;

    let mut ranked = Query::new(Filter::Keywords(Keywords::parse("sheet")));
    let all = engine.scan(ranked.clone()).await.unwrap();
    ranked.offset = 10_700;
    let page = engine.search(ranked).await.unwrap();
    let scanned = all.entries(10_700..10_710).await.unwrap();
    assert_eq!(
        (page.total, page.entries.len(), identifiers(&page.entries)),
        (10_800, 10, identifiers(&scanned))
    );
}

pub(super) async fn a_scan_is_not_disturbed_by_later_changes(engine: &dyn StorageEngine) {
    let mut records = numbered(300);
    harvest(engine, "one", &records).await;
    let scan = engine.scan(Query::new(Filter::All)).await.unwrap();
    harvest(engine, "one", &[titled("0", "changed"), titled("00", "added")]).await;
    records.sort_by(|a, b| a.identifier.cmp(&b.identifier));
    assert_eq!(scan.total(), 300);
    for positions in [0..120, 120..240, 290..400, 7..9, 300..310] {
        let found = scan.entries(positions.clone()).await.unwrap();
        assert!(
            found.iter().map(|it| &it.record).eq(records.iter().take(positions.end).skip(positions.start))
        );
    }
}

pub(super) async fn one_match_of_each_group_of_duplicates_is_left(engine: &dyn StorageEngine) {
    let records = [("a", "old"), ("b", "new"), ("c", "new"), ("d", "new"), ("e", "old")];
    harvest(engine, "one", &records.map(|(identifier, title)| titled(identifier, title))).await;
    let group = ["a", "c", "b"].map(|identifier| (identifier.to_owned(), "one".to_owned())).to_vec();
    for (filter, expected) in
        [(Filter::All, vec!["a", "d", "e"]), (Filter::is(Property::Title, "new"), vec!["c", "d"])]
    {
        let mut query = Query::new(filter);
        query.folded = Some(Arc::new(Duplicates::new(vec![group.clone()])));
        let page = engine.search(query).await.unwrap();
        assert_eq!((page.total as usize, identifiers(&page.entries)), (expected.len(), expected));
    }
}

pub(super) async fn a_filter_of_any_size_is_exact(engine: &dyn StorageEngine) {
    let mut records = numbered(60);
    // More words end in "sea" than a query may have clauses.
    for (number, record) in records.iter_mut().enumerate() {
        let words: Vec<_> = (0..120).map(|at| format!("w{number}x{at}sea")).collect();
        record.summary = format!("{} {}", words.join(" "), ["ice", "and ice"][number % 2]).into();
    }
    records[7].title = format!("{}*?\\", "long ".repeat(10_000)).into();
    harvest(engine, "one", &records).await;
    let is = |number: usize| Filter::is(Property::Identifier, &format!("{:x}", number * 2 * 7919));
    let filters = [
        Filter::Or((0..10_000).map(is).collect()),
        Filter::And((0..2000).map(|number| !is(number)).collect()),
        Filter::Or((0..1500).map(|number| like(Property::Title, &format!("%t {}", number * 2))).collect()),
        (0..60).fold(is(1), |inner, number| !Filter::And(vec![inner, !is(number + 2)])),
        like(Property::AnyText, "%sea ice%"),
        like(Property::Title, "%e_____%_t_____________%_____________________"),
        like(Property::Title, "%long *?\\\\"),
        like(Property::AnyText, &"long ".repeat(600)),
        Filter::is(Property::Title, records[7].title.as_str()),
        Filter::compare(Property::Title, Comparison::Greater, &"long ".repeat(400), false).unwrap(),
    ];
    let mut selective = 0;
    for filter in filters {
        selective += u32::from(check(engine, &records, Query::new(filter)).await);
    }
    assert_eq!(selective, 9);
}

pub(super) async fn changes_come_in_order_and_by_source_and_time(engine: &dyn StorageEngine) {
    harvest(engine, "one", &[titled("a", "a"), titled("b", "b"), titled("c", "c")]).await;
    tokio::time::sleep(std::time::Duration::from_millis(5)).await;
    harvest(engine, "two", &[titled("d", "d")]).await;
    harvest(engine, "one", &[titled("a", "again"), titled("c", "c")]).await;
    let all = engine.changes(ChangeQuery::after(0, 10)).await.unwrap();
    let reported: Vec<_> =
        all.iter().map(|it| (it.identifier.as_str(), it.is_deletion, it.entry.is_some())).collect();
    assert_eq!(reported, [("c", false, true), ("d", false, true), ("a", false, true), ("b", true, false)]);
    assert!(all.is_sorted_by(|a, b| a.sequence < b.sequence && a.at <= b.at));

    let listed = async |narrow: &dyn Fn(&mut ChangeQuery)| {
        let mut query = ChangeQuery::after(0, 10);
        query.with_entries = false;
        narrow(&mut query);
        let changes = engine.changes(query).await.unwrap();
        assert!(changes.iter().all(|it| it.entry.is_none() && it.is_deletion == (it.identifier == "b")));
        changes.into_iter().map(|change| change.identifier).collect::<String>()
    };
    assert_eq!(
        listed(&|query| {
            query.after = all[0].sequence;
            query.limit = 2;
        })
        .await,
        "da"
    );
    assert_eq!(listed(&|query| query.after = u64::MAX).await, "");
    assert_eq!(listed(&|query| query.source = Some("one".to_owned())).await, "cab");
    assert_eq!(listed(&|query| query.identifier = Some("b".to_owned())).await, "b");
    assert_eq!(listed(&|query| query.from = Some(all[1].at)).await, "dab");
    assert_eq!(listed(&|query| query.until = Some(all[0].at)).await, "c");
}
