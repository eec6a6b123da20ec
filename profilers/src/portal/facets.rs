//! Facets: lists of values with counts. Values of one facet are combined with OR, and different facets with AND.

use isobroker_model::ResourceType;
use isobroker_model::query::{FacetRequest, Property};
use isobroker_model::seams::{FacetValue, Page};
use maud::{Markup, html};

use super::EarlyResponse;
use super::search_state::SearchState;
use crate::html::words::{code_in_words, number};
use crate::opensearch::Search;

#[derive(Clone, Copy)]
pub(super) struct Facet {
    pub(super) parameter: &'static str,
    pub(super) heading: &'static str,
    pub(super) property: Property,
    pub(super) max: usize,
}

impl Facet {
    pub(super) const SOURCE: Self = Self::new("source", "Source", Property::Source, 200);
    pub(super) const TYPE: Self = Self::new("type", "Type", Property::Type, 300);
    pub(super) const TOPIC: Self = Self::new("topic", "Topic", Property::TopicCategory, 30);
    pub(super) const KEYWORD: Self = Self::new("keyword", "Keyword", Property::Subject, 40);
    pub(super) const ORGANISATION: Self =
        Self::new("organisation", "Organisation", Property::OrganisationName, 30);
    pub(super) const FORMAT: Self = Self::new("dataFormat", "Format", Property::Format, 30);
    pub(super) const YEAR: Self = Self::new("year", "Year", Property::Year, 300);
    pub(super) const AUTHOR: Self = Self::new("author", "Author", Property::Author, 100);
    pub(super) const SERIES: Self = Self::new("series", "Series", Property::Series, 50);
    pub(super) const BASED: Self = Self::new("based", "Based in", Property::OrganisationPlace, 500);
    pub(super) const LACKS: Self = Self::new("lacks", "Lacks", Property::InspireLacks, 30);
    pub(super) const ALL: [Self; 11] = [
        Self::SOURCE,
        Self::TYPE,
        Self::TOPIC,
        Self::KEYWORD,
        Self::ORGANISATION,
        Self::FORMAT,
        Self::YEAR,
        Self::AUTHOR,
        Self::SERIES,
        Self::BASED,
        Self::LACKS,
    ];

    const fn new(parameter: &'static str, heading: &'static str, property: Property, max: usize) -> Self {
        Self { parameter, heading, property, max }
    }

    fn request(&self) -> FacetRequest {
        let mut request = FacetRequest::new(self.property, self.max);
        request.ignores_case = true;
        request
    }

    /// The parameter value that selects `value`. An organisation is quoted, or it would match as a substring.
    pub(super) fn written(&self, value: &str) -> String {
        if self.property == Property::OrganisationName { format!("\"{value}\"") } else { value.to_owned() }
    }

    pub(super) fn value_of<'a>(&self, written: &'a str) -> &'a str {
        let quoted = written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        quoted.filter(|_| self.property == Property::OrganisationName).unwrap_or(written)
    }

    pub(super) fn label(&self, value: &str) -> String {
        match self.property {
            Property::Type => code_in_words(ResourceType::parse(value).code()),
            Property::TopicCategory => code_in_words(value),
            Property::OrganisationPlace => value.rsplit_once(" (").map_or(value, |(name, _)| name).to_owned(),
            _ => value.to_owned(),
        }
    }
}

/// The counts of some facets.
pub(super) struct Counts(Vec<(Property, Vec<FacetValue>)>);

impl Counts {
    pub(super) fn of(&self, property: Property) -> &[FacetValue] {
        self.0.iter().find(|(known, _)| *known == property).map_or(&[], |(_, values)| values)
    }

    /// The values worth choosing, in the order to show them.
    fn listed(&self, facet: &Facet) -> Vec<&FacetValue> {
        let mut values: Vec<_> = self.of(facet.property).iter().collect();
        match facet.property {
            // Drop the values that are a record's own free-text name for its type.
            Property::Type => values.retain(|it| {
                let kind = ResourceType::parse(&it.value);
                kind.is_listed() && kind.code().eq_ignore_ascii_case(&it.value)
            }),
            Property::Subject => values.retain(|it| {
                self.of(Property::TopicCategory)
                    .iter()
                    .all(|topic| !topic.value.eq_ignore_ascii_case(&it.value))
            }),
            Property::Year => values.sort_by_key(|it| std::cmp::Reverse(it.value.parse::<i32>().ok())),
            _ => {}
        }
        values
    }
}

impl SearchState<'_> {
    /// Runs a search and counts the facets. A facet with a selection is counted without it, to show the alternatives.
    pub(super) async fn run(
        &self,
        search: &mut Search,
        facets: &[Facet],
    ) -> Result<(Page, Counts), EarlyResponse> {
        let context = self.context;
        let site = &*self.context.site;
        search.query.facets = facets.iter().map(Facet::request).collect();
        search.query.with_originals = false;
        let mut page = search.run(site, &context.headers).await.map_err(|error| context.failed(&error))?;
        let mut counts: Vec<_> = page.facets.drain(..).map(|facet| (facet.property, facet.values)).collect();
        for (facet, (_, values)) in facets.iter().zip(&mut counts) {
            if self.parameters.get(facet.parameter).is_some() {
                let mut wider = self.read(&[facet.parameter, "format", "live"], &[("live", "false")]).await?;
                wider.query.limit = 0;
                wider.query.facets = vec![facet.request()];
                let wider =
                    wider.run(site, &context.headers).await.map_err(|error| context.failed(&error))?;
                // The selected values keep their counts, which include the live sources.
                values.retain(|it| self.has(facet.parameter, &facet.written(&it.value)));
                let others = wider.facets.into_iter().flat_map(|facet| facet.values);
                values.extend(others.filter(|it| !self.has(facet.parameter, &facet.written(&it.value))));
                values.sort_by_key(|it| std::cmp::Reverse(it.count));
            }
        }
        Ok((page, Counts(counts)))
    }

    /// Renders a facet's list. Values after the first `shown` are collapsed, unless they are selected.
    pub(super) fn facet(&self, facet: &Facet, counts: &Counts, shown: usize) -> Markup {
        let values = counts.listed(facet).into_iter().enumerate();
        let is_chosen = |value: &FacetValue| self.has(facet.parameter, &facet.written(&value.value));
        let (first, rest): (Vec<_>, Vec<_>) = values.partition(|(at, value)| *at < shown || is_chosen(value));
        let list = |values: &[(usize, &FacetValue)]| {
            html! {
                ul {
                    @for (_, value) in values { li {
                        a href=(self.url_toggling(facet.parameter, &facet.written(&value.value))) rel="nofollow" aria-current=[is_chosen(value).then_some("true")] {
                            span.value { (facet.label(&value.value)) } " " span.count { (number(value.count)) }
                        }
                    } }
                }
            }
        };
        html! {
            @if !first.is_empty() {
                div.facet data-facet=(facet.parameter) {
                    h3 { (facet.heading) }
                    (list(&first))
                    @if !rest.is_empty() { details { summary { "More" span.unseen { " of " (facet.heading) } } (list(&rest)) } }
                }
            }
        }
    }
}
