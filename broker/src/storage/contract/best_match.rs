use std::collections::BTreeSet;

use isobroker_model::query::{FacetRequest, Filter, Property, Query, SortKey};
use isobroker_model::search::{Lexicon, Request, plan};
use isobroker_model::{BoundingBox, Keyword, Record, Thesaurus};

use super::random::Random;
use super::{StorageEngine, harvest, titled, titles};

async fn planned(engine: &dyn StorageEngine, request: &Request) -> Filter {
    let lexicon = Lexicon::read(engine).await.unwrap();
    plan(request, engine, &Thesaurus::default(), &lexicon).await.unwrap().filter
}

fn identifiers<'a>(records: impl IntoIterator<Item = &'a Record>) -> BTreeSet<&'a str> {
    records.into_iter().map(|record| record.identifier.as_str()).collect()
}

pub(super) async fn results_and_tiers_are_those_of_a_plain_scan(engine: &dyn StorageEngine) {
    let mut random = Random(fastrand::Rng::with_seed(25));
    let mut records: Vec<Record> = Vec::new();
    let mut with_both_tiers = 0;
    for round in 0..3 {
        records.retain(|_| random.0.u8(..8) > 0);
        records.extend((0..30).map(|number| random.record(round * 100 + number)));
        harvest(engine, "one", &records).await;
        for _ in 0..50 {
            let request = random.best_match();
            let filter = planned(engine, &request).await;
            let Filter::Best(best) = &filter else { panic!("not a best match") };
            let other = if random.0.bool() { Filter::All } else { random.filter(0) };
            let mut query = Query::new(Filter::And(vec![filter.clone(), other]));
            query
                .sort
                .extend(SortKey::new(Property::Title, false).into_iter().filter(|_| random.0.u8(..4) == 0));
            query.facets = vec![FacetRequest::new(Property::Identifier, 500)];
            query.limit = 500;
            let expected: Vec<_> = records.iter().filter(|record| query.filter.matches(record)).collect();
            let complete = best.complete();
            let complete = identifiers(expected.iter().copied().filter(|record| complete.matches(record)));

            let page = engine.search(query.clone()).await.unwrap();
            let found: Vec<_> = page.entries.iter().map(|entry| &entry.record).collect();
            assert_eq!(identifiers(found.clone()), identifiers(expected.clone()), "{request:?}");
            assert_eq!(page.total, expected.len() as u64, "{request:?}");
            assert_eq!(page.complete.unwrap_or(page.total), complete.len() as u64, "{request:?}");
            assert_eq!(identifiers(found[..complete.len()].iter().copied()), complete, "{request:?}");
            let counted: BTreeSet<_> = page.facets[0].values.iter().map(|it| it.value.as_str()).collect();
            let to_count = if complete.is_empty() { identifiers(expected.clone()) } else { complete.clone() };
            assert_eq!(counted, to_count, "{request:?}");
            with_both_tiers += u32::from(!complete.is_empty() && complete.len() < expected.len());

            query.offset = random.0.usize(..=found.len());
            query.limit = 5;
            let later = engine.search(query.clone()).await.unwrap().entries;
            let wanted = found.iter().copied().skip(query.offset).take(query.limit);
            assert!(later.iter().map(|entry| &entry.record).eq(wanted), "{request:?}");
        }
    }
    assert!(with_both_tiers > 40, "only {with_both_tiers} searches had complete and partial matches");
}

pub(super) async fn fields_rarity_and_phrases_decide_the_order(engine: &dyn StorageEngine) {
    let mut records = [
        "Glacier retreat measured",
        "Retreat measured glacier",
        "In keywords",
        "In the abstract",
        "Retreat of cliffs",
        "Glacier one",
    ]
    .map(|it| titled(it, it))
    .to_vec();
    records[2].keywords = vec![Keyword::new("retreats"), Keyword::new("x y z"), Keyword::new("glaciers")];
    records[3].summary = format!("Retreat {} glacier", "filler ".repeat(100)).into();
    let wanted: Vec<_> = records.iter().map(|record| record.title.as_str().to_owned()).collect();
    // These make both words rare, and `glacier` the more common one.
    records.extend((0..10).map(|number| titled(&format!("z{number}"), "Glacier in a much longer title")));
    records.extend((0..40).map(|number| titled(&format!("y{number}"), "Other")));
    harvest(engine, "one", &records).await;
    let filter = planned(engine, &Request::new("the glacier retreat")).await;
    assert_eq!(titles(engine, filter).await[..wanted.len()], wanted);
}

pub(super) async fn the_extent_that_fits_best_comes_first(engine: &dyn StorageEngine) {
    let boxes = [
        ("town", "13.6,50.9,13.9,51.2"),
        ("region", "11.8,50.1,15,51.7"),
        ("country", "5.9,47.3,15,55"),
        ("continent", "-25,34,45,72"),
        ("all", "-180,-90,180,90"),
    ];
    let records = boxes.map(|(name, bounds)| {
        let mut record = titled(name, &format!("Soil {name}"));
        record.footprint = bounds.parse::<BoundingBox>().unwrap().into();
        record
    });
    harvest(engine, "one", &records).await;
    for text in ["", "soil"] {
        let mut request = Request::new(text);
        request.area.push("13.55,50.95,13.95,51.15".parse().unwrap());
        let found = titles(engine, planned(engine, &request).await).await;
        assert_eq!(found, boxes.map(|(name, _)| format!("Soil {name}")), "{text}");
    }
}
