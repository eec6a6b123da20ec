//! Dates, languages, geometries, addresses, affiliations, search words and patterns.
#![no_main]

use isobroker_model::places::Gazetteer;
use isobroker_model::query::{Keywords, Pattern, Wildcards, text};
use isobroker_model::{BoundingBox, Date, Footprint, Language, uri};

libfuzzer_sys::fuzz_target!(|input: &str| {
    if let Some(date) = Date::parse(input) {
        assert!(date.first_ms() <= date.last_ms());
        assert_eq!(
            Date::parse(&date.to_string()).map(|again| again.first_ms()),
            Some(date.first_ms()),
            "{date}"
        );
    }
    let _ = (
        Language::parse(input),
        input.parse::<BoundingBox>(),
        Footprint::from_wkt(input),
        Keywords::parse(input),
    );
    let _ =
        (Gazetteer::built_in().locate(input), Gazetteer::built_in().area(input), uri::absolute_iri(input));
    assert!(!uri::valid_iri(input).contains([' ', '<', '>', '"']));
    if let Some((pattern, value)) = input.split_once('\n') {
        let pattern = Pattern::new(pattern, Wildcards::SQL);
        let value = text::fold(value);
        let _ = (pattern.matches_whole(&value), pattern.matches_words(&value));
    }
});
