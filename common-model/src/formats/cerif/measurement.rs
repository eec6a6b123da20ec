//! Fields that CERIF lacks are stored as measurements. This file has the mapping in both directions.

use crate::{
    BoundingBox, Citation, Conformity, CoupledResource, DataFormat, Date, DateKind, Event, Identifier,
    Keyword, Licence, Link, LinkFunction, Party, Period, Record, Relation, RelationKind, Resolution, Text,
};

pub(super) const CONFORMITY: &str = "conformity";
pub(super) const LINEAGE: &str = "lineage";
pub(super) const POSITION: &str = "position";

/// A `cfMeas`.
#[derive(Clone, Debug, Default)]
pub(super) struct Measurement {
    /// `cfName`, and the class of the link to it.
    pub(super) name: String,
    /// `cfValJudgeText`.
    pub(super) text: Option<String>,
    pub(super) number: Option<f64>,
    pub(super) instant: Option<Date>,
    pub(super) uri: Option<String>,
    pub(super) description: Text,
    /// `cfMeas_Class`: our scheme without its prefix, and the class.
    pub(super) qualifiers: Vec<(String, String)>,
    /// `cfMeas_Meas`.
    pub(super) parts: Vec<Measurement>,
    /// `cfOrgUnit_Meas` and `cfPers_Meas`: the parties that are responsible for a cited document.
    pub(super) parties: Vec<Party>,
}

impl Measurement {
    fn valued(name: &str, text: impl ToString) -> Self {
        Self { name: name.to_owned(), text: Some(text.to_string()), ..Self::default() }
    }

    pub(super) fn described(name: &str, description: &Text, uri: Option<&String>) -> Self {
        Self { name: name.to_owned(), description: description.clone(), uri: uri.cloned(), ..Self::default() }
    }

    fn with(mut self, qualifier: &str, class: Option<impl ToString>) -> Self {
        if let Some(class) = class {
            self.qualifiers.push((qualifier.to_owned(), class.to_string()));
        }
        self
    }

    fn and(mut self, parts: impl IntoIterator<Item = Self>) -> Self {
        self.parts.extend(parts);
        self
    }

    fn qualifier(&self, name: &str) -> Option<String> {
        self.qualifiers.iter().find(|(known, _)| known == name).map(|(_, class)| class.clone())
    }

    fn parts<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.parts.iter().filter(move |part| part.name == name)
    }

    fn of_event(event: &Event) -> Self {
        Self::valued("date", event.date).with("dateType", event.kind.as_ref().map(DateKind::code))
    }

    fn event(&self) -> Option<Event> {
        Some(Event {
            kind: self.qualifier("dateType").map(|kind| DateKind::parse(&kind)),
            date: Date::parse(self.text.as_ref()?)?,
        })
    }

    fn of_identifier(name: &str, identifier: &Identifier) -> Self {
        Self { uri: identifier.uri.clone(), ..Self::valued(name, &identifier.code) }
            .with("codeSpace", identifier.code_space.as_ref())
    }

    fn identifier(&self) -> Option<Identifier> {
        Some(Identifier {
            code: self.text.clone()?,
            code_space: self.qualifier("codeSpace"),
            uri: self.uri.clone(),
        })
    }

    fn of_citation(name: &str, citation: &Citation) -> Self {
        Self {
            parties: citation.parties.clone(),
            ..Self::described(name, &citation.title, citation.uri.as_ref())
        }
        .and(citation.dates.iter().map(Self::of_event))
        .and(citation.identifiers.iter().map(|identifier| Self::of_identifier("identifier", identifier)))
    }

    fn citation(&self) -> Citation {
        Citation {
            title: self.description.clone(),
            uri: self.uri.clone(),
            dates: self.parts("date").filter_map(Self::event).collect(),
            identifiers: self.parts("identifier").filter_map(Self::identifier).collect(),
            parties: self.parties.clone(),
        }
    }

    fn of_link(name: &str, link: &Link) -> Self {
        Self::described(name, &link.description, Some(&link.url))
            .with("protocol", link.protocol.as_ref())
            .with("function", link.function.as_ref().map(LinkFunction::code))
            .with("format", link.format.as_ref())
            .and((!link.name.is_empty()).then(|| Self::described("name", &link.name, None)))
    }

    fn link(&self) -> Option<Link> {
        Some(Link {
            name: self.parts("name").next().map(|name| name.description.clone()).unwrap_or_default(),
            description: self.description.clone(),
            protocol: self.qualifier("protocol"),
            function: self.qualifier("function").map(|function| LinkFunction::parse(&function)),
            format: self.qualifier("format"),
            ..Link::to(self.uri.clone()?)
        })
    }

    fn statement(&self) -> Licence {
        Licence { text: self.description.clone(), uri: self.uri.clone() }
    }

    /// The conformity result and its specification, from our own parts or from the free text of another writer.
    fn conformity(&self) -> Conformity {
        let text = self.text.as_deref().unwrap_or_default();
        let (first, rest) = text.split_once(':').unwrap_or((text, ""));
        let (pass, title) = match first.to_lowercase().replace([' ', '-'], "").as_str() {
            "conformant" | "true" | "pass" | "yes" => (Some(true), rest),
            "notconformant" | "nonconformant" | "false" | "fail" | "no" => (Some(false), rest),
            "notevaluated" => (None, rest),
            _ => (None, text),
        };
        let titled = |title: Text| Citation { title, uri: self.uri.clone(), ..Citation::default() };
        match (self.parts("specification").next(), Text::from(title)) {
            (Some(part), _) => {
                Conformity { specification: part.citation(), pass, explanation: self.description.clone() }
            }
            (None, title) if title.is_empty() => {
                Conformity { specification: titled(self.description.clone()), pass, ..Conformity::default() }
            }
            (None, title) => {
                Conformity { specification: titled(title), pass, explanation: self.description.clone() }
            }
        }
    }

    /// Copies the value of this measurement into the matching field of a record.
    pub(super) fn apply(&self, record: &mut Record) {
        let text = self.text.clone();
        match self.name.as_str() {
            CONFORMITY => record.conformity.push(self.conformity()),
            LINEAGE => {
                let is_repeated = self.description.values().any(|value| Some(value) == text.as_deref());
                record.lineage.append_text(&text.filter(|_| !is_repeated).unwrap_or_default().into());
                record.lineage.append_text(&self.description);
            }
            "lineageSource" => record.lineage_sources.push(self.description.clone()),
            "purpose" => record.purpose = self.description.clone(),
            "dateStamp" => record.modified = text.and_then(|date| Date::parse(&date)),
            "date" => record.dates.extend(self.event()),
            "temporalExtent" => {
                let ends = text.as_deref().and_then(|period| period.split_once('/'));
                record
                    .periods
                    .extend(ends.map(|(start, end)| Period::new(Date::parse(start), Date::parse(end))));
            }
            "boundingBox" => {
                record.footprint.boxes.extend(text.and_then(|edges| edges.parse::<BoundingBox>().ok()))
            }
            "place" => record.places.extend(self.identifier()),
            "resourceIdentifier" => record.resource_identifiers.extend(self.identifier()),
            "referenceSystem" => record.reference_systems.extend(self.identifier()),
            "keyword" => record.keywords.push(Keyword {
                text: self.description.clone(),
                uri: self.uri.clone(),
                kind: self.qualifier("keywordType"),
                thesaurus: self.parts("thesaurus").next().map(Self::citation),
            }),
            "format" => record.formats.extend(text.map(|name| DataFormat {
                name,
                version: self.qualifier("version"),
                uri: self.uri.clone(),
            })),
            "onlineResource" => record.links.extend(self.link()),
            "thumbnail" => record.thumbnails.extend(self.link()),
            "limitationOnAccess" => record.constraints.access_notes.push(self.statement()),
            "conditionOfUse" => record.constraints.usage_notes.push(self.statement()),
            "useLimitation" => record.constraints.limitations.push(self.statement()),
            "metadataStandardName" => record.standard_name = text,
            "metadataStandardVersion" => record.standard_version = text,
            "parent" => record.parent = text,
            "container" => record.bibliographic.get_or_insert_default().container = text,
            "scale" => record.resolutions.extend(self.number.map(|scale| Resolution::Scale(scale as u64))),
            "distance" => {
                let unit = self.qualifier("unit").unwrap_or_default();
                record.resolutions.extend(self.number.map(|value| Resolution::Distance { value, unit }));
            }
            "relation" => record.relations.push(Relation {
                kind: self.qualifier("associationType").map(|kind| RelationKind::parse(&kind)),
                initiative: self.qualifier("initiativeType"),
                target: self.citation(),
            }),
            "service" => record.service.get_or_insert_default().kind = text,
            "operatesOn" => {
                let dataset =
                    CoupledResource { identifier: text, url: self.uri.clone(), ..CoupledResource::default() };
                record.service.get_or_insert_default().operates_on.push(dataset);
            }
            _ => {}
        }
    }
}

/// The measurements for all that the entities and their links do not carry.
pub(super) fn of(record: &Record, with_boxes: bool) -> Vec<Measurement> {
    type M = Measurement;
    let mut all: Vec<M> = record.conformity.iter().map(conformity).collect();
    let lineage = |text| M { description: record.lineage.clone(), ..M::valued(LINEAGE, text) };
    all.extend(record.lineage.original().map(lineage));
    all.extend(record.lineage_sources.iter().map(|source| M::described("lineageSource", source, None)));
    if !record.purpose.is_empty() {
        all.push(M::described("purpose", &record.purpose, None));
    }
    for period in &record.periods {
        let ends = [period.start.map(Date::first_second), period.end.map(Date::last_second)];
        all.extend(
            ends.into_iter()
                .flatten()
                .map(|end| M { instant: Some(end), ..M::valued("temporalExtent", period) }),
        );
    }
    all.extend(record.modified.map(|date| M::valued("dateStamp", date)));
    all.extend(record.dates.iter().map(M::of_event));
    for BoundingBox { west, south, east, north } in
        record.footprint.bounds().into_iter().filter(|_| with_boxes)
    {
        all.push(M::valued("boundingBox", format!("{west},{south},{east},{north}")));
    }
    if record.resource_identifiers.iter().any(|it| it.code_space.is_some() || it.uri.is_some()) {
        all.extend(record.resource_identifiers.iter().map(|it| M::of_identifier("resourceIdentifier", it)));
    }
    all.extend(record.reference_systems.iter().map(|it| M::of_identifier("referenceSystem", it)));
    all.extend(record.places.iter().map(|it| M::of_identifier("place", it)));
    if !record.keywords.iter().all(is_plain) {
        all.extend(record.keywords.iter().map(|keyword| {
            let thesaurus = keyword.thesaurus.iter().map(|it| M::of_citation("thesaurus", it));
            M::described("keyword", &keyword.text, keyword.uri.as_ref())
                .with("keywordType", keyword.kind.as_ref())
                .and(thesaurus)
        }));
    }
    all.extend(record.formats.iter().map(|it| {
        M { uri: it.uri.clone(), ..M::valued("format", &it.name) }.with("version", it.version.as_ref())
    }));
    all.extend(record.links.iter().map(|link| M::of_link("onlineResource", link)));
    all.extend(record.thumbnails.iter().map(|link| M::of_link("thumbnail", link)));
    let constraints = &record.constraints;
    for (name, statements) in [
        ("limitationOnAccess", &constraints.access_notes),
        ("conditionOfUse", &constraints.usage_notes),
        ("useLimitation", &constraints.limitations),
    ] {
        all.extend(statements.iter().map(|it| M::described(name, &it.text, it.uri.as_ref())));
    }
    let container = record.bibliographic.as_ref().and_then(|it| it.container.clone());
    for (name, text) in [
        ("metadataStandardName", &record.standard_name),
        ("metadataStandardVersion", &record.standard_version),
        ("parent", &record.parent),
        ("container", &container),
    ] {
        all.extend(text.iter().map(|text| M::valued(name, text)));
    }
    all.extend(record.resolutions.iter().map(|resolution| {
        match resolution {
            Resolution::Scale(scale) => {
                M { name: "scale".to_owned(), number: Some(*scale as f64), ..M::default() }
            }
            Resolution::Distance { value, unit } => {
                M { name: "distance".to_owned(), number: Some(*value), ..M::default() }
                    .with("unit", Some(unit).filter(|unit| !unit.is_empty()))
            }
        }
    }));
    all.extend(record.relations.iter().map(|it| {
        let kind = it.kind.as_ref().map(RelationKind::code);
        M::of_citation("relation", &it.target)
            .with("associationType", kind)
            .with("initiativeType", it.initiative.as_ref())
    }));
    if let Some(service) = &record.service {
        all.push(M { name: "service".to_owned(), text: service.kind.clone(), ..M::default() });
        let datasets = service.operates_on.iter().filter(|it| it.identifier.is_some() || it.url.is_some());
        all.extend(datasets.map(|it| M {
            name: "operatesOn".to_owned(),
            text: it.identifier.clone(),
            uri: it.url.clone(),
            ..M::default()
        }));
    }
    all
}

/// Whether `cfKeyw` can hold the keyword without loss.
fn is_plain(keyword: &Keyword) -> bool {
    *keyword == Keyword::new(keyword.text.as_str()) && !keyword.text.as_str().contains([';', ','])
}

fn conformity(conformity: &Conformity) -> Measurement {
    let verdict = match conformity.pass {
        Some(true) => "conformant",
        Some(false) => "not conformant",
        None => "not evaluated",
    };
    let text = format!("{verdict}: {}", conformity.specification.title.as_str());
    Measurement { description: conformity.explanation.clone(), ..Measurement::valued(CONFORMITY, text) }
        .and([Measurement::of_citation("specification", &conformity.specification)])
}
