//! A histogram of the results by the years that they cover or, if few have a temporal extent, by publication year.

use std::ops::RangeInclusive;

use isobroker_model::query::Property;
use maud::{Markup, html};

use super::facets::{Counts, Facet};
use super::search_state::SearchState;
use crate::html::Page;
use crate::html::words::counted;

/// This facet has no parameter of its own. `start` and `end` filter by it.
pub(super) const COVERED: Facet =
    Facet { parameter: "", heading: "", property: Property::CoveredYears, max: usize::MAX };

const MAX_BARS: i32 = 40;
const YEARS_PER_BAR: [i32; 9] = [1, 2, 5, 10, 20, 50, 100, 250, 500];
const MAX_YEARS_PER_BAR: i32 = 1000;
const MAX_YEAR: i32 = 9999;
/// The axis shows covered years if at least one record in this many has a temporal extent.
const MAX_RECORDS_PER_COVERED: u64 = 5;
const BAR_WIDTH: usize = 10;
const MIN_BAR_HEIGHT: f64 = 3.0;
const HEIGHT: f64 = 100.0;
/// This percentage of the years at each end may lie outside the axis. They are counted in the outer bars.
const OUTLIER_PERCENT: u64 = 1;

/// A list of year ranges, and the number of records that have exactly these ranges.
type Coverage = (Vec<[Option<i32>; 2]>, u64);

fn coverage(counts: &Counts, property: Property) -> Vec<Coverage> {
    let span = |text: &str| {
        let (first, last) = text.split_once('/').unwrap_or((text, text));
        // A year before 1 cannot be searched for, so it counts as an open end.
        [first, last].map(|year| year.parse().ok().filter(|year| *year > 0))
    };
    counts.of(property).iter().map(|it| (it.value.split(' ').map(span).collect(), it.count)).collect()
}

fn bars(coverage: &[Coverage]) -> Option<Vec<(RangeInclusive<i32>, u64)>> {
    let named = coverage
        .iter()
        .flat_map(|(spans, count)| spans.iter().flatten().flatten().map(|year| (*year, *count)));
    let mut named: Vec<_> = named.collect();
    named.sort_unstable();
    let outliers = named.iter().map(|(_, count)| count).sum::<u64>() * OUTLIER_PERCENT / 100;
    let inner = |years: &mut dyn Iterator<Item = &(i32, u64)>| {
        let mut passed = 0;
        years
            .filter(|(_, count)| {
                passed += count;
                passed > outliers
            })
            .map(|(year, _)| *year)
            .next()
    };
    let low = inner(&mut named.iter())?;
    let high = inner(&mut named.iter().rev())?;
    let step =
        YEARS_PER_BAR.into_iter().find(|step| (high - low) / step < MAX_BARS).unwrap_or(MAX_YEARS_PER_BAR);
    let first = low.div_euclid(step);
    let last = high.div_euclid(step);
    let mut bars: Vec<_> = (first..=last).map(|at| (at * step..=at * step + step - 1, 0)).collect();
    let earliest = named.first()?.0;
    let latest = named.last()?.0;
    let (years, _) = bars.first_mut()?;
    *years = earliest.min(*years.start()).max(1)..=*years.end();
    let (years, _) = bars.last_mut()?;
    *years = *years.start()..=latest.max(*years.end()).min(MAX_YEAR);
    for (spans, count) in coverage {
        for (years, total) in &mut bars {
            let overlaps = |[from, to]: &[Option<i32>; 2]| {
                from.is_none_or(|from| from <= *years.end()) && to.is_none_or(|to| to >= *years.start())
            };
            *total += if spans.iter().any(overlaps) { *count } else { 0 };
        }
    }
    Some(bars)
}

pub(super) fn render(state: &SearchState<'_>, page: &Page<'_>, counts: &Counts, total: u64) -> Markup {
    let has_period = ["start", "end"].iter().any(|name| state.parameters.get(name).is_some());
    let [covered, made] = [Property::CoveredYears, Property::Year].map(|property| coverage(counts, property));
    let records = |coverage: &[Coverage]| coverage.iter().map(|(_, count)| count).sum::<u64>();
    // Among papers, a few datasets should not decide what the axis means.
    let is_covered = has_period
        || (!covered.is_empty() && records(&covered) * MAX_RECORDS_PER_COVERED >= total.min(records(&made)));
    let bars = bars(if is_covered { &covered } else { &made }).unwrap_or_default();
    let tallest = bars.iter().map(|(_, count)| *count).max().unwrap_or(0).max(1);
    let replaced: &[_] = if is_covered { &["start", "end"] } else { &["year"] };
    let link = |years: &RangeInclusive<i32>| {
        let [first, last] = [years.start(), years.end()].map(|year| format!("{year:04}"));
        if is_covered {
            state.url_with(replaced, &[("start", &first), ("end", &last)])
        } else if first == last {
            state.url_with(replaced, &[("year", &first)])
        } else {
            state.url_with(replaced, &[("year", &format!("{first}/{last}"))])
        }
    };
    html! {
        div.histogram {
            h3 { @if is_covered || bars.is_empty() { "Years covered" } @else { "Year of publication" } }
            @if let (Some((first, _)), Some((last, _))) = (bars.first(), bars.last()) {
                svg viewBox={ "0 0 " (bars.len() * BAR_WIDTH) " " (HEIGHT) } preserveAspectRatio="none" role="group" aria-label="Results over time" {
                    @for (at, (years, count)) in bars.iter().enumerate() {
                        @let span = if years.start() == years.end() { years.start().to_string() } else { format!("{} to {}", years.start(), years.end()) };
                        @let height = if *count == 0 { 0.0 } else { (*count as f64 / tallest as f64 * HEIGHT).max(MIN_BAR_HEIGHT).round() };
                        // The fields below do the same for the keyboard.
                        a href=(link(years)) rel="nofollow" tabindex="-1" {
                            title { (span) ": " (counted(*count, "record")) }
                            rect.slot x=(at * BAR_WIDTH) width=(BAR_WIDTH) height=(HEIGHT) {}
                            rect.bar x=(at * BAR_WIDTH + 1) y=(HEIGHT - height) width=(BAR_WIDTH - 2) height=(height) {}
                        }
                    }
                }
                @let step = bars.get(1).filter(|_| bars.len() > 2).map(|(years, _)| years.end() - years.start());
                p.axis aria-hidden="true" {
                    span { @match step.map(|step| first.end() - step) { Some(start) if start > *first.start() => { "≤ " (start) }, _ => (first.start()) } }
                    span { @match step.map(|step| last.start() + step) { Some(end) if end < *last.end() => { "≥ " (end) }, _ => (last.end()) } }
                }
            }
            form.row action=(page.local(state.path)) aria-label="Period covered" {
                @for (name, label) in [("start", "Covers from"), ("end", "to")] {
                    label { (label) input name=(name) value=[state.parameters.get(name)] size="6" placeholder="Year"; }
                }
                (state.hidden_fields(&["start", "end"]))
                button { "Apply" span.unseen { " the period" } }
            }
        }
    }
}
