//! Tells the visitor how the search was understood, and offers the other readings.

use isobroker_model::query::Understanding;
use isobroker_model::search;
use maud::{Markup, html};

use super::search_state::SearchState;
use crate::html::words::number;

pub(super) fn notices(state: &SearchState<'_>, understanding: &Understanding, total: u64) -> Markup {
    let strict = state.url_with(&["match"], &[("match", "all")]);
    html! {
        @if let Some(text) = &understanding.corrected {
            p.notice #corrected role="status" {
                "Showing results for " strong { (text) } ". "
                a href=(strict) rel="nofollow" { "Search for the words as typed" }
            }
        }
        @if let Some((place, others)) = understanding.places.split_first() {
            p.notice #place role="status" {
                "The place was understood as " strong { (place) } "."
                @for (at, other) in others.iter().map(ToString::to_string).enumerate() {
                    (if at == 0 { " Or did you mean " } else { "; " })
                    a href=(state.url_with(&["place"], &[("place", &other)])) rel="nofollow" { (other) }
                }
                @if !others.is_empty() { "?" }
            }
        }
        @for remark in search::remarks(understanding) { p.notice role="status" { (remark) } }
        @match understanding.complete.filter(|complete| *complete < total) {
            Some(0) => p.notice #complete role="status" { "No record has all the words. These have some of them." },
            Some(complete) => p.quiet #complete {
                (number(complete)) (if complete == 1 { " has" } else { " have" }) " all the words, and "
                (number(total - complete)) " only some. The filters count those with all."
            },
            None => {},
        }
    }
}
