//! The state of a search, which is entirely in its URL, and the URLs of related searches.

use axum::http::StatusCode;
use isobroker_model::query::text::fold;
use isobroker_model::search::Matching;
use isobroker_model::uri::encode_component;
use maud::{Markup, html};

use super::facets::Facet;
use super::{EarlyResponse, RequestContext};
use crate::html::Page;
use crate::opensearch::{BadParameter, Search, SearchError};
use crate::parameters::Parameters;

/// A changed search starts at its first page.
const PAGING: [&str; 2] = ["startIndex", "startPage"];
/// These parameters control how results are shown, not which records match.
const PRESENTATION: [&str; 6] = ["startIndex", "startPage", "count", "sort", "language", "format"];
const LISTS: [&str; 4] = ["source", "type", "topic", "year"];
const OTHER_NAMES: [(&str, &str); 2] = [("organization", "organisation"), ("sortby", "sort")];

pub(super) struct SearchState<'a> {
    pub(super) context: &'a RequestContext,
    pub(super) path: &'static str,
    /// Each pair has one value, under the parameter's canonical name.
    pub(super) parameters: Parameters,
}

impl<'a> SearchState<'a> {
    pub(super) fn new(context: &'a RequestContext, path: &'static str) -> Self {
        let mut parameters = Parameters::default();
        for (name, value) in context.parameters().pairs().filter(|(name, _)| !name.starts_with("utm_")) {
            let usual = OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(name));
            let is_list = LISTS.iter().any(|list| list.eq_ignore_ascii_case(name));
            for value in value.split(|it| is_list && it == ',').map(str::trim).filter(|it| !it.is_empty()) {
                parameters.push(usual.map_or(name, |(_, usual)| usual), value);
            }
        }
        Self { context, path, parameters }
    }

    /// Parses all parameters except `left_out`, with `defaults` for the absent ones.
    pub(super) async fn read(
        &self,
        left_out: &[&str],
        defaults: &[(&str, &str)],
    ) -> Result<Search, EarlyResponse> {
        let mut parameters = self.parameters.without(left_out);
        // Only the front page shows where the partial matches begin.
        let matching = if self.path == "/" { Matching::Best } else { Matching::All };
        for (name, value) in [("fold", "true"), ("match", matching.name())].iter().chain(defaults) {
            if parameters.get(name).is_none() {
                parameters.push(name, value);
            }
        }
        Search::read(parameters, &self.context.site).await.map_err(|error| match error {
            SearchError::Parameter(error) => self.error_response(&error),
            SearchError::Catalog(error) => self.context.failed(&error),
        })
    }

    fn error_response(&self, error: &BadParameter) -> EarlyResponse {
        let page = self.context.page("This search cannot be made").in_section(self.path);
        let content = html! {
            h1 { (page.title) }
            p { (error) }
            p { a href=(self.url_with(&[&error.name], &[])) { "Search without it" } }
            (page.search_form(self.path, self.parameters.get("q").unwrap_or_default(), html! {}))
        };
        EarlyResponse(Box::new(page.reply(StatusCode::BAD_REQUEST, html! {}, content)))
    }

    fn address(&self, path: &str, kept: &Parameters, added: &[(&str, &str)]) -> String {
        let added = added.iter().map(|(name, value)| format!("{name}={}&", encode_component(value)));
        let query = kept.encoded_without(&PAGING) + &added.collect::<String>();
        format!("{}{path}?{query}", self.context.base).trim_end_matches(['&', '?']).to_owned()
    }

    /// The URL of this search with some parameters removed and others added.
    pub(super) fn url_with(&self, left_out: &[&str], added: &[(&str, &str)]) -> String {
        self.address(self.path, &self.parameters.without(left_out), added)
    }

    /// The URL of the same filters at another path.
    pub(super) fn url_at(&self, path: &str, added: &[(&str, &str)]) -> String {
        self.address(path, &self.parameters.without(&PRESENTATION), added)
    }

    pub(super) fn has(&self, name: &str, value: &str) -> bool {
        self.parameters.all(name).any(|given| fold(given) == fold(value))
    }

    /// The URL of this search with the value added if it is absent, or removed if it is present.
    pub(super) fn url_toggling(&self, name: &str, value: &str) -> String {
        if !self.has(name, value) {
            return self.url_with(&[], &[(name, value)]);
        }
        let mut others = self.parameters.clone();
        others.retain(|other, given| !other.eq_ignore_ascii_case(name) || fold(given) != fold(value));
        self.address(self.path, &others, &[])
    }

    /// The URL of this search without `replaced`, ending in the last of those names and `=`. A script appends the
    /// value.
    pub(super) fn url_prefix(&self, replaced: &[&str]) -> String {
        self.url_with(replaced, &[(replaced.last().unwrap_or(&""), "")])
    }

    /// Hidden form fields that preserve the search, except for the parameters in `own`, which the form sets.
    pub(super) fn hidden_fields(&self, own: &[&str]) -> Markup {
        let kept = self.parameters.without(&[own, &PAGING].concat());
        html! { @for (name, value) in kept.pairs() { input type="hidden" name=(name) value=(value); } }
    }

    pub(super) fn search_form(&self, page: &Page<'_>) -> Markup {
        let words = self.parameters.all("q").collect::<Vec<_>>().join(" ");
        page.search_form(self.path, &words, self.hidden_fields(&["q"]))
    }

    /// Whether there are words or an area by which the results can be ranked.
    pub(super) fn can_rank(&self) -> bool {
        let has = |name| self.parameters.get(name).is_some();
        let is_outside =
            self.parameters.get("relation").is_some_and(|it| it.eq_ignore_ascii_case("disjoint"));
        has("q") || (["bbox", "place", "geometry", "lat"].into_iter().any(has) && !is_outside)
    }

    pub(super) fn is_narrowed(&self) -> bool {
        !self.parameters.without(&PRESENTATION).is_empty()
    }

    /// The active filters other than the search words, each with a link that removes it.
    pub(super) fn chips(&self) -> Markup {
        let chosen = self.parameters.without(&[&PRESENTATION[..], &["q"]].concat());
        let chip = |name: &str, value: &str| {
            let facet = Facet::ALL.iter().find(|facet| facet.parameter.eq_ignore_ascii_case(name));
            let heading = match name {
                "bbox" => "Area",
                "start" => "From",
                "end" => "To",
                "place" => "Place",
                "match" => "Match",
                _ => facet.map_or(name, |facet| facet.heading),
            };
            let shown =
                facet.map_or_else(|| value.replace(',', ", "), |facet| facet.label(facet.value_of(value)));
            // These make sense only together.
            let address = if ["lat", "lon"].contains(&name) {
                self.url_with(&["lat", "lon", "radius"], &[])
            } else {
                self.url_toggling(name, value)
            };
            html! { li { a href=(address) rel="nofollow" { span.unseen { "Remove " } span.quiet { (heading) } " " (shown) } } }
        };
        html! {
            @if !chosen.is_empty() {
                ul.chips aria-label="Filters in use" {
                    @for (name, value) in chosen.pairs() { (chip(name, value)) }
                    @if chosen.pairs().count() > 1 {
                        @let names: Vec<_> = chosen.pairs().map(|(name, _)| name).collect();
                        li { a.clear href=(self.url_with(&names, &[])) rel="nofollow" { "Remove all" } }
                    }
                }
            }
        }
    }

    /// The pagination links around the current page.
    pub(super) fn pager(&self, search: &Search, total: u64) -> Markup {
        let size = search.query.limit.max(1);
        let total = usize::try_from(total).unwrap_or(usize::MAX);
        let current = search.query.offset / size;
        let last = total.saturating_sub(1) / size;
        let link = |page: usize| match page {
            0 => self.url_with(&[], &[]),
            _ => self.url_with(&[], &[("startIndex", &(page * size + 1).to_string())]),
        };
        let mut pages = vec![0, last];
        pages.extend(current.saturating_sub(2)..=current.saturating_add(2).min(last));
        pages.sort_unstable();
        pages.dedup();
        html! {
            @if last > 0 {
                nav.pager aria-label="Pages" {
                    @if current > 0 { a rel="prev nofollow" href=(link(last.min(current - 1))) { "Previous" } }
                    @for (at, page) in pages.iter().enumerate() {
                        @if at > 0 && pages[at - 1] + 1 < *page { span aria-hidden="true" { "…" } }
                        a href=(link(*page)) rel="nofollow" aria-current=[(*page == current).then_some("page")] { span.unseen { "Page " } (page + 1) }
                    }
                    @if current < last { a rel="next nofollow" href=(link(current + 1)) { "Next" } }
                }
            }
        }
    }
}
