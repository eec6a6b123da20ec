use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet};

use isobroker_model::query::text::fold;
use isobroker_model::query::{Filter, Keywords, Property, Query, SortKey};
use isobroker_model::{Keyword, Record};

use super::random::Random;
use super::{StorageEngine, harvest, titled, titles};

/// Compares the first values of a property; a record without one comes last.
fn compare(a: &Record, b: &Record, key: SortKey) -> Ordering {
    let has_value = |record| {
        let mut any = false;
        key.property().for_each_value(record, |_| any = true);
        any
    };
    let mut order = None;
    key.property().for_each_value(a, |first| {
        key.property().for_each_value(b, |second| order = order.or(Some(first.order(&second))));
    });
    order.map_or_else(
        || has_value(b).cmp(&has_value(a)),
        |order| if key.is_descending() { order.reverse() } else { order },
    )
}

pub(super) async fn check(engine: &dyn StorageEngine, records: &[Record], query: Query) -> bool {
    let mut expected: Vec<_> = records.iter().filter(|record| query.filter.matches(record)).collect();
    let keys: Vec<_> = query.sort.iter().copied().chain(SortKey::new(Property::Identifier, false)).collect();
    expected.sort_by(|a, b| {
        keys.iter().fold(Ordering::Equal, |order, key| order.then_with(|| compare(a, b, *key)))
    });
    let page = engine.search(query.clone()).await.unwrap();
    assert_eq!(page.total, expected.len() as u64, "{query:?}");

    let found: Vec<_> = page.entries.iter().map(|entry| &entry.record).collect();
    let wanted: Vec<_> = expected.iter().copied().skip(query.offset).take(query.limit).collect();
    let may_be_ranked = query.sort.is_empty() && format!("{:?}", query.filter).contains("Keywords");
    if may_be_ranked {
        assert!(
            found.len() == wanted.len() && found.iter().all(|record| expected.contains(record)),
            "{query:?}"
        )
    } else {
        assert_eq!(found, wanted, "{query:?}")
    }

    for (request, facet) in query.facets.iter().zip(&page.facets) {
        let key = |value: &str| if request.ignores_case { fold(value) } else { value.to_owned() };
        let mut counts: BTreeMap<String, u64> = BTreeMap::new();
        for record in &expected {
            let mut values = BTreeSet::new();
            request.property.for_each_value(record, |value| {
                let key = key(&value.to_string());
                if !key.is_empty() && fold(&key).starts_with(&request.prefix) {
                    values.insert(key);
                }
            });
            values.into_iter().for_each(|value| *counts.entry(value).or_default() += 1);
        }
        assert!(facet.values.iter().all(|it| counts[&key(&it.value)] == it.count), "{query:?}");
        let mut highest: Vec<_> = counts.into_values().collect();
        highest.sort_by_key(|count| Reverse(*count));
        highest.truncate(request.limit);
        assert_eq!(facet.values.iter().map(|it| it.count).collect::<Vec<_>>(), highest, "{query:?}");
    }
    !expected.is_empty() && expected.len() < records.len()
}

pub(super) async fn every_answer_is_that_of_a_plain_scan(engine: &dyn StorageEngine) {
    let mut random = Random(fastrand::Rng::with_seed(19115));
    let mut records: Vec<Record> = Vec::new();
    let mut selective = 0;
    // Each round adds, changes and deletes, so that the index has several segments and deleted documents.
    for round in 0..4 {
        records.retain(|_| random.0.u8(..8) > 0);
        for record in records.iter_mut().step_by(5) {
            let identifier = record.identifier.clone();
            *record = random.record(round);
            record.identifier = identifier;
        }
        records.extend((0..40).map(|number| random.record(round * 100 + number)));
        harvest(engine, "one", &records).await;
        for _ in 0..400 {
            selective += u32::from(check(engine, &records, random.query()).await);
        }
    }
    assert!(selective > 800, "only {selective} queries told records apart");
}

pub(super) async fn title_counts_above_keywords_above_abstract(engine: &dyn StorageEngine) {
    let mut records =
        ["elsewhere", "abstract", "keyword", "A long title that mentions glaciers once", "Glacier"]
            .map(|it| titled(it, it));
    records[0].lineage = "glacier".into();
    records[1].summary = "glacier ".repeat(50).into();
    records[2].keywords = vec![Keyword::new("glaciers")];
    harvest(engine, "one", &records).await;
    let found = titles(engine, Filter::Keywords(Keywords::parse("glacier"))).await;
    assert_eq!(found, records.iter().rev().map(|record| record.title.as_str()).collect::<Vec<_>>());
}
