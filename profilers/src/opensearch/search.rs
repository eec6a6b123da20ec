//! The parameters of a search.

use std::fmt::Display;
use std::sync::Arc;

use axum::http::HeaderMap;
use isobroker_model::formats::{Format, Interface, Offer};
use isobroker_model::places::Area;
use isobroker_model::query::{Filter, Keywords, Property, Query, SortKey, Understanding};
use isobroker_model::seams::{CatalogError, Page};
use isobroker_model::search::{Lexicon, Matching, Plan, Request};
use isobroker_model::{Date, Limits, Period, Thesaurus, Widening};

use super::{area, fields};
use crate::http::{SMALL_REQUEST_BYTES, compute};
use crate::parameters::{Parameters, parse_bool};
use crate::{Site, live};

/// Each parameter's name, its placeholder in a URL template, and its description.
pub(super) const PARAMETERS: [(&str, &str, &str); 29] = [
    ("q", "searchTerms", "The words to search for; double quotes make a phrase"),
    (
        "match",
        "broker:match",
        "all: every word must occur; best: records with some words or other forms follow",
    ),
    ("bbox", "geo:box", "west,south,east,north in degrees"),
    ("geometry", "geo:geometry", "Well-known text, longitude first"),
    ("lat", "geo:lat", "The latitude of a point"),
    ("lon", "geo:lon", "The longitude of a point"),
    ("radius", "geo:radius", "Metres around the point or the geometry"),
    ("relation", "geo:relation", "How the area must lie to a record"),
    ("start", "time:start", "The start of a period that the temporal extent must overlap"),
    ("end", "time:end", "Its end"),
    ("place", "geo:name", "The name of a town, a region, a country, a continent or a sea"),
    (
        "expand",
        "broker:expand",
        "Widens the words by the thesauri: true, or some of synonyms, translations and narrower",
    ),
    ("fold", "broker:fold", "true to give one result for records that are duplicates"),
    ("live", "broker:live", "false to leave the live sources out"),
    ("source", "broker:source", "Names of sources, with commas between them"),
    (
        "organisation",
        "broker:organisation",
        "A part of an organisation's name, or in double quotes all of it",
    ),
    ("keyword", "broker:keyword", "A whole keyword"),
    ("topic", "broker:topic", "ISO topic categories, with commas between them"),
    ("dataFormat", "broker:dataFormat", "A format in which the resource is distributed"),
    ("year", "broker:year", "Years of publication, such as 2009 or 2005/2009, with commas between them"),
    ("author", "broker:author", "The whole name of a creator"),
    ("series", "broker:series", "The series or the journal"),
    ("based", "broker:based", "The place of an affiliation, as the portal lists it"),
    ("lacks", "broker:lacks", "An element that INSPIRE demands and the record lacks"),
    ("type", "broker:type", "Resource types such as dataset or publication, with commas between them"),
    ("uid", "geo:uid", "The identifier of a record or of its resource"),
    ("sort", "broker:sort", "Properties such as title or modified; a leading minus reverses one"),
    ("startIndex", "startIndex", "The position of the first result, from 1"),
    ("count", "count", "How many results"),
];
const RELEVANCE: &str = "relevance";
/// Alternative names, and parameters that clients add automatically.
const ALSO_KNOWN: [&str; 10] = [
    "format",
    "startPage",
    "organization",
    "identifier",
    "id",
    "sortby",
    "language",
    "inputEncoding",
    "outputEncoding",
    "_",
];

#[derive(Debug, thiserror::Error)]
#[error("The parameter `{name}` {problem}.")]
pub(crate) struct BadParameter {
    pub(crate) name: String,
    problem: String,
}

pub(super) fn bad(name: &str, problem: impl Display) -> BadParameter {
    BadParameter { name: name.to_owned(), problem: problem.to_string() }
}

pub(super) fn wrong(name: &str, cause: impl Display) -> BadParameter {
    bad(name, format_args!("is wrong: {cause}"))
}

/// Why a search cannot be made.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SearchError {
    #[error(transparent)]
    Parameter(#[from] BadParameter),
    #[error(transparent)]
    Catalog(#[from] CatalogError),
}

pub(crate) struct Search {
    pub(crate) query: Query,
    pub(crate) offer: Offer,
    pub(crate) matching: Matching,
    /// What `place` may mean. The first is used.
    pub(crate) places: Vec<Area>,
    plan: Option<Plan>,
    pub(super) parameters: Parameters,
    pub(super) folds: bool,
    pub(super) is_live: bool,
}

impl Search {
    pub(crate) async fn read(parameters: Parameters, site: &Site) -> Result<Self, SearchError> {
        let has_place = parameters.get("place").is_some_and(|name| !is_placeholder(name));
        let lexicon = if has_place { site.lexicon().await? } else { Arc::default() };
        let thesaurus = Arc::clone(&site.thesaurus);
        let limits = site.limits;
        let matching = site.matching;
        let is_long = parameters.pairs().map(|(_, value)| value.len()).sum::<usize>() > SMALL_REQUEST_BYTES;
        let parse = move || Self::parse(parameters, limits, matching, &thesaurus, &lexicon);
        let (mut search, request) = compute(is_long, parse).await?;
        search.plan = site.plan(&request).await?;
        if let Some(plan) = &search.plan {
            search.query.filter = Filter::And(vec![plan.filter.clone(), search.query.filter]);
        }
        Ok(search)
    }

    /// The search, and the part of it that is left to a best match.
    fn parse(
        mut parameters: Parameters,
        limits: Limits,
        default_matching: Matching,
        thesaurus: &Thesaurus,
        lexicon: &Lexicon,
    ) -> Result<(Self, Request), BadParameter> {
        // A client may leave the optional placeholders of a template unfilled.
        parameters.retain(|_, value| !(value.is_empty() || is_placeholder(value)));
        check_names(&parameters)?;
        check_repeats(&parameters)?;
        let offer = offer(parameters.get("format"))?;
        let matching =
            parameters.get("match").map(str::parse).transpose().map_err(|cause| wrong("match", cause))?;
        let matching = matching.unwrap_or(default_matching);
        let text = parameters.all("q").collect::<Vec<_>>().join(" ");
        let widening = widening(&parameters)?;
        let area = area::read(&parameters, limits, lexicon)?;
        let mut filters = [area.filters, period(&parameters)?].concat();
        let mut request = Request::default();
        let keywords = keywords(&text, limits)?;
        let is_by_relevance = parameters.get("sort").is_some_and(|key| key.eq_ignore_ascii_case(RELEVANCE));
        if matching == Matching::Best || (is_by_relevance && text.is_empty()) {
            request.text = text;
            request.area = area.bounds;
            request.narrower = widening.narrower;
        } else {
            filters.insert(
                0,
                thesaurus.widen(keywords, widening, limits).map_err(|cause| wrong("expand", cause))?,
            );
        }
        filters.extend(fields::filters(&parameters, limits.filter_terms)?);
        let mut query = Query::new(Filter::And(filters));
        query.sort = sort(&parameters)?;
        query.limit = whole_number(&parameters, "count", 0)?.unwrap_or(query.limit).min(limits.page_size);
        let by_page =
            whole_number(&parameters, "startPage", 1)?.map(|page| (page - 1).saturating_mul(query.limit));
        query.offset =
            whole_number(&parameters, "startIndex", 1)?.map(|index| index - 1).or(by_page).unwrap_or(0);
        query.with_originals = offer.format.serves_originals();
        let flag = |name, default| {
            parameters
                .get(name)
                .map_or(Some(default), parse_bool)
                .ok_or_else(|| bad(name, "must be true or false"))
        };
        let folds = flag("fold", false)?;
        let is_live = flag("live", true)?;
        Ok((
            Self { query, offer, matching, places: area.places, plan: None, parameters, folds, is_live },
            request,
        ))
    }

    pub(crate) fn understanding(&self, page: &Page) -> Understanding {
        let mut understanding = self.plan.as_ref().map(|plan| plan.understanding(page)).unwrap_or_default();
        understanding.places.clone_from(&self.places);
        understanding
    }

    /// Whether a best match might find what this search did not.
    pub(crate) fn is_too_strict(&self, page: &Page) -> bool {
        page.total == 0 && self.matching == Matching::All && self.parameters.get("q").is_some()
    }

    pub(crate) async fn run(&mut self, site: &Site, request: &HeaderMap) -> Result<Page, CatalogError> {
        if self.folds {
            self.query.folded = Some(site.duplicates().await?);
        }
        if self.is_live {
            site.search_everywhere(self.query.clone(), &live::route(request)).await
        } else {
            site.catalog.search(self.query.clone()).await
        }
    }
}

fn is_placeholder(value: &str) -> bool {
    value.starts_with('{') && value.ends_with("?}")
}

/// The format that is requested by its name or its media type, or else the default.
fn offer(requested: Option<&str>) -> Result<Offer, BadParameter> {
    let offers = Interface::OpenSearch.offers();
    let is_requested = |offer: &&Offer| {
        let Some(name) = requested else { return true };
        let format =
            if name.eq_ignore_ascii_case("json") { Some(Format::GeoJson) } else { name.parse().ok() };
        Some(offer.format) == format || offer.media_type == name.replace(' ', "+")
    };
    offers.iter().find(is_requested).copied().ok_or_else(|| {
        let names: Vec<_> = offers.iter().map(|offer| offer.name).collect();
        bad("format", format_args!("must be one of: {}", names.join(", ")))
    })
}

/// Rejects unknown parameters. A misspelt name would otherwise silently widen the search.
fn check_names(parameters: &Parameters) -> Result<(), BadParameter> {
    let known = || PARAMETERS.iter().map(|(name, ..)| *name);
    let is_known = |name: &&str| {
        name.starts_with("utm_") || known().chain(ALSO_KNOWN).any(|known| known.eq_ignore_ascii_case(name))
    };
    match parameters.pairs().map(|(name, _)| name).find(|name| !is_known(name)) {
        Some(name) => Err(bad(
            name,
            format_args!(
                "is not known; the parameters are {}, format",
                known().collect::<Vec<_>>().join(", ")
            ),
        )),
        None => Ok(()),
    }
}

/// Rejects a second, different value for a single-valued parameter. It would otherwise be silently ignored.
fn check_repeats(parameters: &Parameters) -> Result<(), BadParameter> {
    let mut names = PARAMETERS.iter().map(|(name, ..)| *name).chain(["format", "startPage", "sortby"]);
    let is_ambiguous = |name: &&str| {
        let first = parameters.get(name);
        !["q", "uid"].contains(name)
            && fields::FIELDS.iter().all(|field| field.0 != *name)
            && parameters.all(name).any(|value| Some(value) != first)
    };
    names.find(is_ambiguous).map_or(Ok(()), |name| Err(bad(name, "is given twice")))
}

fn whole_number(parameters: &Parameters, name: &str, min: usize) -> Result<Option<usize>, BadParameter> {
    parameters.whole_number(name, min).map_err(|problem| bad(name, problem))
}

fn widening(parameters: &Parameters) -> Result<Widening, BadParameter> {
    let mut widening = Widening::default();
    for word in parameters.list("expand") {
        match (parse_bool(&word), word.to_ascii_lowercase().trim_end_matches('s')) {
            (Some(all), _) => widening = Widening { synonyms: all, translations: all, narrower: all },
            (_, "synonym") => widening.synonyms = true,
            (_, "translation") => widening.translations = true,
            (_, "narrower") => widening.narrower = true,
            _ => return Err(bad("expand", "must be true, or some of: synonyms, translations, narrower")),
        }
    }
    Ok(widening)
}

fn keywords(text: &str, limits: Limits) -> Result<Keywords, BadParameter> {
    let keywords = Keywords::parse(text);
    if keywords.terms().len() > limits.filter_terms {
        Err(bad("q", format_args!("has more words than the limit filter_terms ({})", limits.filter_terms)))
    } else {
        Ok(keywords)
    }
}

fn period(parameters: &Parameters) -> Result<Vec<Filter>, BadParameter> {
    let date = |name| {
        // A plus that was not escaped arrives as a space.
        let parse = |written: &str| Date::parse(written).or_else(|| Date::parse(&written.replace(' ', "+")));
        let wrong = || bad(name, "must be a date such as 2009, 2009-05-31 or 2009-05-31T12:00:00Z");
        parameters
            .get(name)
            .filter(|written| *written != "..")
            .map(|written| parse(written).ok_or_else(wrong))
            .transpose()
    };
    let period = Period::new(date("start")?, date("end")?);
    if period == Period::default() {
        return Ok(Vec::new());
    }
    if period.first_ms() > period.last_ms() {
        return Err(bad("start", "is after `end`"));
    }
    Ok(vec![Filter::overlapping(period)])
}

/// `title,-modified`, or `title:asc,modified:desc`.
fn sort(parameters: &Parameters) -> Result<Vec<SortKey>, BadParameter> {
    let keys = [parameters.list("sort"), parameters.list("sortby")]
        .concat()
        .into_iter()
        .map(|key| key.to_ascii_lowercase());
    let keys = keys.filter(|key| key != RELEVANCE).map(|key| {
        let (name, descending) = match key.rsplit_once(':') {
            Some((name, "desc" | "d")) => (name, true),
            Some((name, "asc" | "a")) => (name, false),
            _ => (key.trim_start_matches(['-', '+']), key.starts_with('-')),
        };
        let name = match name {
            "source" => Property::Source.name(),
            "start" => Property::TemporalBegin.name(),
            "end" => Property::TemporalEnd.name(),
            "organisation" => Property::OrganisationName.name(),
            other => other,
        };
        SortKey::named(name, descending).map_err(|cause| wrong("sort", cause))
    });
    keys.collect()
}
