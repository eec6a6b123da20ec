//! Like patterns and dates against definitions that are slow and plain.

use isobroker_model::query::{Pattern, Wildcards};
use isobroker_model::{Date, Precision};
use proptest::prelude::*;

use crate::support::seeded;

fn plainly_matches(pattern: &[char], text: &[char]) -> bool {
    match (pattern.split_first(), text.split_first()) {
        (None, _) => text.is_empty(),
        (Some(('%', rest)), _) => (0..=text.len()).any(|skipped| plainly_matches(rest, &text[skipped..])),
        (Some((wanted, rest)), Some((found, others))) => {
            (*wanted == '_' || wanted == found) && plainly_matches(rest, others)
        }
        (Some(_), None) => false,
    }
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn like_agrees_with_backtracking(pattern in "[abж%_-]{1,6}", text in "[abж-]{0,8}") {
        let wanted: Vec<_> = pattern.chars().collect();
        let found: Vec<_> = text.chars().collect();
        let compiled = Pattern::new(&pattern, Wildcards::SQL);
        prop_assert_eq!(compiled.matches_whole(&text), plainly_matches(&wanted, &found));

        let is_boundary = |at: &usize| *at == 0 || *at == found.len() || found[*at - 1] == '-' || found[*at] == '-';
        let mut stretches = (0..=found.len()).filter(is_boundary).flat_map(|start| (start..=found.len()).filter(is_boundary).map(move |end| start..end));
        prop_assert_eq!(compiled.matches_words(&text), stretches.any(|stretch| plainly_matches(&wanted, &found[stretch])));
    }

    #[test]
    fn any_date_that_is_read_is_written_so_that_it_reads_the_same(written in "-?[0-9]{4}[-0-9TWZ:./+ é]{0,22}") {
        if let Some(date) = Date::parse(&written) {
            prop_assert_eq!(Date::parse(&date.to_string()), Some(date));
            prop_assert!(date.first_ms() <= date.last_ms());
        }
    }

    #[test]
    fn a_date_lies_within_its_coarser_forms(seconds in -4_000_000_000_i64..8_000_000_000) {
        let date = Date::from(jiff::Timestamp::from_second(seconds).unwrap());
        prop_assert_eq!(date.first_ms(), seconds * 1000);
        for coarser in [Precision::Day, Precision::Month, Precision::Year].map(|precision| date.truncated(precision)) {
            prop_assert!(coarser.first_ms() <= date.first_ms() && date.last_ms() <= coarser.last_ms());
        }
    }
}

#[test]
fn the_request_declares_the_wildcards() {
    let shell = Wildcards { any: Some('*'), one: Some('?'), escape: Some('!') };
    assert!(Pattern::new("1??% *!*", shell).matches_whole("100% sure*"));
    assert!(!Pattern::new("1%", shell).matches_whole("100"));
    assert!(Pattern::new("a\\%", Wildcards { escape: None, ..Wildcards::SQL }).matches_whole("a\\b"));
}
