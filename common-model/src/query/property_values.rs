//! Extracts the values of each property from a record.

use super::{Property, Value, learnt};
use crate::model::mentions::{self, Kind as Thing};
use crate::places::Place;
use crate::text::{fold_into, one_line};
use crate::{CoupledResource, Date, DateKind, Licence, Party, Record, Resolution, Role, Text, inspire};

/// Passes values to a visitor in the form in which they are compared.
struct ValueSink<F> {
    visit: F,
    folded: String,
}

impl<F: FnMut(Value<'_>)> ValueSink<F> {
    fn strings(&mut self, values: impl IntoIterator<Item = impl AsRef<str>>) {
        for value in values {
            self.folded.clear();
            fold_into(value.as_ref(), &mut self.folded);
            if !self.folded.is_empty() {
                (self.visit)(Value::Text { folded: &self.folded, exact: &one_line(value.as_ref()) });
            }
        }
    }

    fn texts<'a>(&mut self, texts: impl IntoIterator<Item = &'a Text>) {
        self.strings(texts.into_iter().flat_map(Text::values));
    }

    fn statements<'a>(&mut self, statements: impl IntoIterator<Item = &'a Licence>) {
        self.strings(statements.into_iter().flat_map(|it| it.text.values().chain(it.uri.as_deref())));
    }

    fn parties(&mut self, record: &Record, test: fn(&Role) -> bool) {
        for party in record.parties_where(test) {
            self.strings(party.person.iter().map(|person| &person.name));
            self.texts(party.organisation.iter().map(|organisation| &organisation.name));
        }
    }

    fn time(&mut self, first: i64, last: i64, shown: Option<impl ToString>) {
        (self.visit)(Value::Time { first, last, text: &shown.map(|it| it.to_string()).unwrap_or_default() });
    }

    fn dates(&mut self, dates: impl IntoIterator<Item = Date>) {
        dates.into_iter().for_each(|date| self.time(date.first_ms(), date.last_ms(), Some(date)));
    }
}

impl Property {
    /// Visits the record's values. Records sort by the first. `AnyText` and `BoundingBox` have none.
    pub fn for_each_value(self, record: &Record, visit: impl FnMut(Value<'_>)) {
        let mut out = ValueSink { visit, folded: String::new() };
        let constraints = &record.constraints;
        let service = record.service.iter();
        let coupled = || record.service.iter().flat_map(|service| &service.operates_on);
        let specification_dates = || record.conformity.iter().flat_map(|it| &it.specification.dates);
        let topics = || record.topics.iter().map(|topic| topic.code());
        let access = || constraints.access.iter().map(|restriction| restriction.code());
        match self {
            Self::AnyText | Self::BoundingBox => {}
            Self::Identifier => out.strings([&record.identifier]),
            Self::Title => out.texts([&record.title]),
            Self::Abstract => out.texts([&record.summary]),
            Self::Subject => {
                out.texts(record.keywords.iter().map(|keyword| &keyword.text));
                out.strings(topics());
            }
            Self::Type => {
                out.strings(record.resource_type.iter().map(|kind| kind.code()));
                out.strings(&record.type_terms);
            }
            Self::Format => out.strings(record.formats.iter().map(|format| &format.name)),
            Self::Modified => out.dates(record.modified),
            Self::Crs => out.strings(record.reference_systems.iter().flat_map(spellings)),
            Self::Association => record.for_each_related(|name| out.strings([name])),
            Self::AlternateTitle => out.texts(&record.alternate_titles),
            Self::RevisionDate => out.dates(record.dates_of(DateKind::Revision)),
            Self::CreationDate => out.dates(record.dates_of(DateKind::Creation)),
            Self::PublicationDate => out.dates(record.dates_of(DateKind::Publication)),
            Self::OrganisationName => {
                out.texts(record.all_parties().flat_map(|it| it.organisations()).map(|it| &it.name))
            }
            Self::HasSecurityConstraints => out.strings([bool_text(!constraints.classifications.is_empty())]),
            Self::Language => out.strings(record.language.iter().map(|language| language.code())),
            Self::ResourceIdentifier => out.strings(record.resource_identifiers.iter().flat_map(spellings)),
            Self::ParentIdentifier => out.strings(&record.parent),
            Self::KeywordType => out.strings(record.keywords.iter().flat_map(|keyword| &keyword.kind)),
            Self::TopicCategory => out.strings(topics()),
            Self::ResourceLanguage => {
                out.strings(record.resource_languages.iter().map(|language| language.code()))
            }
            Self::GeographicDescriptionCode => out.strings(record.places.iter().map(|place| &place.code)),
            Self::Denominator | Self::DistanceValue | Self::DistanceUom => {
                for resolution in &record.resolutions {
                    match (self, resolution) {
                        (Self::Denominator, Resolution::Scale(scale)) => {
                            (out.visit)(Value::Number(*scale as f64))
                        }
                        (Self::DistanceValue, Resolution::Distance { value, .. }) => {
                            (out.visit)(Value::Number(*value))
                        }
                        (Self::DistanceUom, Resolution::Distance { unit, .. }) => out.strings([unit]),
                        _ => {}
                    }
                }
            }
            Self::TemporalBegin => {
                record.periods.iter().for_each(|it| out.time(it.first_ms(), it.first_ms(), it.start))
            }
            Self::TemporalEnd => {
                record.periods.iter().for_each(|it| out.time(it.last_ms(), it.last_ms(), it.end))
            }
            Self::TemporalExtent => {
                record.periods.iter().for_each(|it| out.time(it.first_ms(), it.last_ms(), Some(it)))
            }
            Self::ServiceType => out.strings(service.flat_map(|service| &service.kind)),
            Self::ServiceTypeVersion => out.strings(service.flat_map(|service| &service.versions)),
            Self::Operation => {
                out.strings(service.flat_map(|service| &service.operations).map(|it| &it.name))
            }
            Self::CouplingType => out.strings(service.flat_map(|service| &service.coupling)),
            Self::OperatesOn => out.strings(coupled().flat_map(dataset_names)),
            Self::OperatesOnIdentifier => out.strings(coupled().flat_map(|it| &it.identifier)),
            Self::OperatesOnName => out.strings(coupled().flat_map(|it| it.operation.iter().chain(&it.name))),
            Self::Degree => out.strings(record.conformity.iter().filter_map(|it| it.pass).map(bool_text)),
            Self::SpecificationTitle => out.texts(record.conformity.iter().map(|it| &it.specification.title)),
            Self::SpecificationDate => out.dates(specification_dates().map(|event| event.date)),
            Self::SpecificationDateType => {
                out.strings(specification_dates().flat_map(|it| &it.kind).map(DateKind::code))
            }
            Self::Lineage => out.texts([&record.lineage]),
            Self::AccessConstraints => out.strings(access()),
            Self::OtherConstraints => {
                out.statements(constraints.access_notes.iter().chain(&constraints.usage_notes))
            }
            Self::Classification => out.strings(&constraints.classifications),
            Self::ConditionApplyingToAccessAndUse => out.statements(constraints.conditions()),
            Self::ResponsiblePartyRole => {
                out.strings(record.parties.iter().flat_map(|party| &party.role).map(Role::code))
            }
            Self::Creator => out.parties(record, Role::is_creator),
            Self::Publisher => out.parties(record, |role| *role == Role::Publisher),
            Self::Contributor => out.parties(record, Role::is_contributor),
            Self::Date => {
                out.dates(record.reference_date().or(record.modified));
                out.dates(record.dates.iter().map(|event| event.date));
            }
            Self::Rights => {
                out.strings(access());
                out.statements(constraints.access_notes.iter().chain(constraints.conditions()));
            }
            Self::Area => {
                let area = record
                    .footprint
                    .bounds()
                    .iter()
                    .map(|it| it.square_degrees())
                    .reduce(|sum, area| sum + area);
                if let Some(area) = area {
                    (out.visit)(Value::Number(area));
                }
            }
            Self::KnownAs => out.strings(mentions::known_as(record)),
            Self::LinksTo => out.strings(mentions::links_to(record)),
            Self::PersonKey => {
                out.strings(mentions::mentions(record, Thing::Person).into_iter().map(String::from))
            }
            Self::OrganisationKey => {
                out.strings(mentions::mentions(record, Thing::Organization).into_iter().map(String::from))
            }
            Self::ProjectKey => {
                out.strings(mentions::mentions(record, Thing::Project).into_iter().map(String::from))
            }
            Self::Year => {
                if let Some(date) = record.reference_date() {
                    (out.visit)(Value::Number(date.year().into()));
                }
            }
            Self::CoveredYears => out.strings([covered_years(record)]),
            Self::Author => out.strings(record.parties_where(Role::is_creator).filter_map(Party::name)),
            Self::Series => out.strings(
                record.bibliographic.iter().filter_map(|it| it.series.as_ref().or(it.container.as_ref())),
            ),
            Self::OrganisationPlace => {
                let organisations = record.parties.iter().flat_map(Party::organisations);
                out.strings(organisations.filter_map(|it| it.place.as_ref()).map(Place::label))
            }
            Self::InspireLacks => match inspire::missing(record) {
                Some(missing) if missing.is_empty() => out.strings([inspire::NOTHING]),
                missing => out.strings(missing.into_iter().flatten()),
            },
            Self::Source => out.strings([&record.provenance.source]),
            Self::KeywordLabel => out.strings(learnt::keyword_labels(record)),
            Self::NamedExtent => out.strings(learnt::named_extent(record)),
        }
    }
}

fn covered_years(record: &Record) -> String {
    let year = |date: Option<Date>| date.map_or("..".to_owned(), |date| date.year().to_string());
    let mut spans: Vec<_> =
        record.periods.iter().map(|it| format!("{}/{}", year(it.start), year(it.end))).collect();
    spans.dedup();
    spans.join(" ")
}

fn bool_text(value: bool) -> &'static str {
    if value { "true" } else { "false" }
}

fn spellings(identifier: &crate::Identifier) -> impl Iterator<Item = String> {
    let qualified = identifier.code_space.as_ref().map(|space| {
        let joint = if space.ends_with(['/', '#', ':']) {
            ""
        } else if space.contains("://") {
            "/"
        } else {
            ":"
        };
        format!("{space}{joint}{}", identifier.code)
    });
    [Some(identifier.code.clone()), qualified, identifier.uri.clone()].into_iter().flatten()
}

fn dataset_names(dataset: &CoupledResource) -> impl Iterator<Item = String> {
    let in_url = dataset.url.as_ref().and_then(|url| {
        let url = url::Url::parse(url).ok()?;
        let mut parameters = url.query_pairs();
        let found =
            parameters.find(|(key, _)| key.eq_ignore_ascii_case("id") || key.eq_ignore_ascii_case("uuid"));
        found.map(|(_, identifier)| identifier.into_owned())
    });
    [dataset.identifier.clone(), dataset.url.clone(), in_url].into_iter().flatten()
}

/// Visits the texts that make up `AnyText`, each with the prose property that it belongs to, if any.
pub fn for_each_text<'a>(record: &'a Record, mut visit: impl FnMut(Option<Property>, &'a str)) {
    record.for_each_translatable(|text| {
        let prose = [(&record.summary, Property::Abstract), (&record.lineage, Property::Lineage)];
        let owner =
            prose.into_iter().find(|(held, _)| std::ptr::eq(*held, text)).map(|(_, property)| property);
        text.values().for_each(|value| visit(owner, value));
    });
    let identifiers = record.resource_identifiers.iter().chain(&record.places).map(|it| &it.code);
    let people =
        record.all_parties().flat_map(|party| party.person.iter().map(|it| &it.name).chain(&party.emails));
    let bibliographic =
        record.bibliographic.iter().flat_map(|it| [&it.container, &it.series, &it.citation]).flatten();
    [&record.identifier]
        .into_iter()
        .chain(identifiers)
        .chain(people)
        .chain(bibliographic)
        .chain(record.projects.iter().flat_map(|project| &project.acronym))
        .chain(record.formats.iter().map(|format| &format.name))
        .chain(record.links.iter().map(|link| &link.url))
        .chain(&record.other_text)
        .map(String::as_str)
        .chain(record.topics.iter().map(|topic| topic.code()))
        .for_each(|text| visit(None, text));
}

/// `AnyText`, folded, with a line for each text.
pub(super) fn any_text(record: &Record) -> String {
    let mut all = String::new();
    for_each_text(record, |_, text| {
        fold_into(text, &mut all);
        all.push('\n');
    });
    all.pop();
    all
}
