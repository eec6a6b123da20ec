//! The product, publication or patent itself.

use super::Builder;
use super::entity::{Class, Entity, MAX_ID_LENGTH};
use crate::formats::cerif::measurement::{self, Measurement};
use crate::formats::cerif::{ResultKind, vocabulary as terms};
use crate::formats::derived_id;
use crate::{
    DateKind, Identifier, Language, Precision, Record, ResourceType, Restriction, Text, TopicCategory,
    is_global_identifier,
};

impl Builder<'_> {
    pub(super) fn result(&mut self, is_free: impl Fn(&str, &str) -> bool) -> Entity {
        let record = self.record;
        let kind = match record.resource_type {
            Some(ResourceType::Publication) => ResultKind::Publication,
            Some(ResourceType::Patent) => ResultKind::Patent,
            _ => ResultKind::Product,
        };
        let mut result = self.entity(kind.table());
        result.id = result_id(record, |id| is_free(kind.table(), id));
        details(&mut result, record, kind);
        result.value("cfURI", record.links.first().map(|link| &link.url));
        texts(&mut result, record, kind);
        classes(&mut result, record);
        result.federated_id(&record.identifier, Class::new(terms::IDENTIFIER_SCHEME, terms::FILE_IDENTIFIER));
        federated_ids(&mut result, &record.resource_identifiers);
        self.parties(&mut result);
        self.context(&mut result, kind);
        for bounds in record.footprint.bounds().into_iter().filter(|_| kind == ResultKind::Product) {
            let mut entity = self.entity("cfGeoBBox");
            for (name, edge) in [
                ("cfWBLong", bounds.west),
                ("cfEBLong", bounds.east),
                ("cfSBLat", bounds.south),
                ("cfNBLat", bounds.north),
            ] {
                entity.value(name, Some(edge));
            }
            result.link(
                "cfResProd_GeoBBox",
                "cfGeoBBoxId",
                &self.keep_own(entity),
                Class::standard("extent"),
                Vec::new(),
            );
        }
        // Only a product can have a `cfGeoBBox`.
        measurement::of(record, kind != ResultKind::Product)
            .iter()
            .for_each(|it| self.measure(&mut result, it));
        result
    }

    pub(super) fn measure(&mut self, owner: &mut Entity, measurement: &Measurement) {
        let mut entity = self.entity("cfMeas");
        entity.value("cfValFloatP", measurement.number);
        entity.value("cfValJudgeText", measurement.text.as_ref());
        entity.value("cfDateTime", measurement.instant);
        entity.value("cfURI", measurement.uri.as_ref());
        let mut name = Text::default();
        name.add(Some(Language::ENGLISH), &measurement.name);
        entity.text("cfName", &name);
        entity.text("cfDescr", &measurement.description);
        for (scheme, term) in &measurement.qualifiers {
            entity.classify(Class::new(&format!("{}{scheme}", terms::OWN_PREFIX), term));
        }
        measurement.parts.iter().for_each(|part| self.measure(&mut entity, part));
        measurement.parties.iter().for_each(|party| self.cite_party(&mut entity, party));
        let (field, id) = match owner.table {
            "cfMeas" => ("cfMeasId2", self.keep_shared(entity)),
            "cfPers" | "cfOrgUnit" => ("cfMeasId", self.keep_shared(entity)),
            _ => ("cfMeasId", self.keep_own(entity)),
        };
        owner.link(
            &format!("{}_Meas", owner.table),
            field,
            &id,
            Class::new(terms::MEASUREMENT_SCHEME, &measurement.name),
            Vec::new(),
        );
    }
}

/// The resource identifier. The record's identifier is used if that is missing, too long, taken, or a word like
/// "unknown".
fn result_id(record: &Record, is_free: impl Fn(&str) -> bool) -> String {
    const MIN_DISTINCTIVE_LENGTH: usize = 4;
    let is_distinctive = |code: &&str| {
        is_global_identifier(code)
            || (code.len() >= MIN_DISTINCTIVE_LENGTH && code.contains(|c: char| c.is_ascii_digit()))
    };
    let resource = record.resource_identifiers.first().map(|it| it.code.as_str()).filter(is_distinctive);
    let mut usable = resource
        .into_iter()
        .chain([record.identifier.as_str()])
        .filter(|id| id.len() <= MAX_ID_LENGTH && is_free(id));
    if let Some(id) = usable.next() {
        return id.to_owned();
    }
    let mut id =
        derived_id(&serde_json::json!([record.identifier, record.title, record.modified]).to_string());
    // Records that are converted together may be equal even in these three fields.
    while !is_free(&id) {
        id = derived_id(&id);
    }
    id
}

pub(super) fn federated_ids(entity: &mut Entity, identifiers: &[Identifier]) {
    for identifier in identifiers {
        let term = match identifier.doi() {
            Some(_) => "doi",
            None if is_global_identifier(&identifier.code) => "uri",
            None => "identifier",
        };
        entity.federated_id(&identifier.code, Class::standard(term));
    }
}

fn details(result: &mut Entity, record: &Record, kind: ResultKind) {
    let day = |date: crate::Date| date.first_second().truncated(Precision::Day);
    let details = record.bibliographic.clone().unwrap_or_default();
    match kind {
        ResultKind::Product => {}
        ResultKind::Patent => {
            result.value("cfRegistrDate", record.dates_of(DateKind::Creation).next().map(day));
            result.value("cfApprovDate", record.dates_of(DateKind::Publication).next().map(day));
        }
        ResultKind::Publication => {
            result.value("cfResPublDate", record.reference_date().map(day));
            let (first_page, last_page) = details.page_range();
            let values = [
                ("cfVol", details.volume.as_deref()),
                ("cfEdition", record.edition.as_deref()),
                ("cfSeries", details.series.as_deref()),
                ("cfIssue", details.issue.as_deref()),
                ("cfStartPage", first_page),
                ("cfEndPage", last_page),
                ("cfISBN", details.isbn.as_deref()),
                ("cfISSN", details.issn.as_deref()),
            ];
            values.into_iter().for_each(|(name, value)| result.value(name, value));
        }
    }
}

fn texts(result: &mut Entity, record: &Record, kind: ResultKind) {
    let (title, summary) = kind.text_fields();
    result.text(title, &record.title);
    result.text(summary, &record.summary);
    result.keywords(record.keywords.iter().map(|keyword| &keyword.text));
    if kind == ResultKind::Product {
        if let Some(title) = record.alternate_titles.first() {
            result.text("cfAltName", title);
        }
        let formats = record.formats.iter().map(|it| {
            [it.name.as_str()].into_iter().chain(it.version.as_deref()).collect::<Vec<_>>().join(" ")
        });
        result.text("cfVersInfo", &formats.collect::<Vec<_>>().join("; ").into());
    }
}

fn classes(result: &mut Entity, record: &Record) {
    fn strings(values: &[String]) -> Vec<&str> {
        values.iter().map(String::as_str).collect()
    }
    let constraints = &record.constraints;
    let genre = record.bibliographic.as_ref().and_then(|it| it.genre.as_deref());
    let classes = [
        (terms::SCOPE_SCHEME, record.resource_type.iter().map(ResourceType::code).collect()),
        (terms::TOPIC_SCHEME, record.topics.iter().map(TopicCategory::code).collect()),
        (terms::LANGUAGE_SCHEME, vec![record.language.as_ref().map_or("und", Language::code)]),
        (terms::RESOURCE_LANGUAGE_SCHEME, record.resource_languages.iter().map(Language::code).collect()),
        (terms::CHARACTER_SET_SCHEME, strings(&record.resource_character_sets)),
        (terms::REPRESENTATION_SCHEME, strings(&record.representations)),
        (terms::ACCESS_SCHEME, constraints.access.iter().map(Restriction::code).collect()),
        (terms::USE_SCHEME, constraints.usage.iter().map(Restriction::code).collect()),
        (terms::CLASSIFICATION_SCHEME, strings(&constraints.classifications)),
        (terms::PROGRESS_SCHEME, strings(record.status.as_slice())),
        (terms::FREQUENCY_SCHEME, strings(record.update_frequency.as_slice())),
        (terms::GENRE_SCHEME, genre.into_iter().collect()),
    ];
    for (scheme, classes) in classes {
        classes.into_iter().for_each(|term| result.classify(Class::new(scheme, term)));
    }
    let output_type = match record.resource_type {
        Some(ResourceType::Dataset | ResourceType::Series | ResourceType::NonGeographicDataset) => {
            Some("research data sets and databases")
        }
        Some(ResourceType::Software | ResourceType::Application) => Some("software"),
        _ => genre.filter(|genre| terms::is_output_type(genre)),
    };
    if let Some(term) = output_type {
        result.classify(Class::standard(term));
    }
}
