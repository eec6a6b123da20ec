//! Random records that use all that ISO 19139 has a place for.

use isobroker_model::*;

const WORDS: [&str; 12] =
    ["soil", "Forêt", "R&D", "<b>", "\"q\"", "it's", "Ωμέγα", "海洋", "]]>", "a;b", "x=1", "100%"];

pub(crate) struct Random(pub(crate) fastrand::Rng);

/// Builds a value of a non-exhaustive struct.
macro_rules! build {
    ($type:ty { $($field:ident: $value:expr),* $(,)? }) => {{
        let mut built = <$type>::default();
        $(built.$field = $value;)*
        built
    }};
}

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.0.usize(..choices.len())].to_owned()
    }

    fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.0.bool().then(|| make(self))
    }

    fn some<T: PartialEq>(&mut self, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items: Vec<_> = (0..self.0.usize(..3)).map(|_| make(self)).collect();
        items.dedup();
        items
    }

    fn string(&mut self) -> String {
        format!("{} {}{}", self.pick(&WORDS), self.pick(&WORDS), self.0.u16(..))
    }

    fn url(&mut self) -> String {
        format!("https://example.org/{}?a=1&b=2", self.0.u32(..))
    }

    fn text(&mut self) -> Text {
        let mut text = Text::from(self.string());
        for code in ["fre", "ger"] {
            if self.0.u8(..4) == 0 {
                text.add(Language::parse(code), &self.string());
            }
        }
        text
    }

    fn maybe_text(&mut self) -> Text {
        self.maybe(Self::text).unwrap_or_default()
    }

    fn date(&mut self, year: i16) -> Date {
        let rest = self.pick(&[
            "",
            "-05",
            "-05-31",
            "-05-31T10:20:30",
            "-05-31T10:20:30Z",
            "-05-31T10:20:30.25+02:00",
        ]);
        Date::parse(&format!("{}{rest}", year + self.0.i16(0..20))).unwrap()
    }

    fn event(&mut self) -> Event {
        Event {
            kind: Some(DateKind::parse(&self.pick(&["creation", "publication", "revision"]))),
            date: self.date(1990),
        }
    }

    fn identifier(&mut self) -> Identifier {
        build!(Identifier {
            code: self.string(),
            code_space: self.maybe(Self::string),
            uri: self.maybe(Self::url)
        })
    }

    fn citation(&mut self) -> Citation {
        build!(Citation { title: self.text(), uri: self.maybe(Self::url), dates: self.some(Self::event) })
    }

    fn party(&mut self) -> Party {
        let person = self.maybe(|it| {
            build!(Person {
                name: it.string(),
                orcid: it.maybe(|it| format!("0000-0000-0000-{:04}", it.0.u16(..9999)))
            })
        });
        let organisation =
            (person.is_none() || self.0.bool()).then(|| build!(Organisation { name: self.text() }));
        build!(Party {
            role: Some(Role::parse(&self.pick(&[
                "originator",
                "author",
                "publisher",
                "pointOfContact",
                "custodian"
            ]))),
            person: person,
            organisation: organisation,
            position: self.maybe_text(),
            emails: self.some(|it| format!("desk{}@example.org", it.0.u16(..))),
            phones: self.some(Self::string),
            address: build!(Address {
                lines: self.some(Self::string),
                city: self.maybe(Self::string),
                country: self.maybe(Self::string)
            }),
            url: self.maybe(Self::url),
        })
    }

    fn licence(&mut self) -> Licence {
        build!(Licence { text: self.text(), uri: self.maybe(Self::url) })
    }

    fn link(&mut self) -> Link {
        build!(Link {
            url: self.url(),
            name: self.maybe_text(),
            description: self.maybe_text(),
            protocol: self.maybe(Self::string),
            function: self.maybe(|_| LinkFunction::Download),
        })
    }

    fn bounds(&mut self) -> BoundingBox {
        let west = self.0.f64() * 360.0 - 180.0;
        let south = self.0.f64() * 100.0 - 90.0;
        BoundingBox::new(west, south, west + self.0.f64() * 100.0, south + self.0.f64() * 80.0).unwrap()
    }

    fn service(&mut self) -> Service {
        build!(Service {
            kind: Some(self.pick(&["view", "download"])),
            versions: self.some(Self::string),
            coupling: self.maybe(|_| "tight".to_owned()),
            operations: self
                .some(|it| build!(Operation { name: it.string(), endpoints: it.some(Self::link) })),
            operates_on: self.some(|it| build!(CoupledResource {
                identifier: Some(it.string()),
                url: it.maybe(Self::url)
            })),
        })
    }

    fn constraints(&mut self) -> Constraints {
        build!(Constraints {
            access: vec![Restriction::OtherRestrictions],
            access_notes: self.some(Self::licence),
            usage: vec![Restriction::Copyright],
            usage_notes: self.some(Self::licence),
            limitations: self.some(Self::licence),
            classifications: self.some(|_| "restricted".to_owned()),
        })
    }

    pub(crate) fn record(&mut self) -> Record {
        let service = (self.0.u8(..4) == 0).then(|| self.service());
        let boxes = self.some(Self::bounds);
        let shapes = boxes.first().map(|it| Shape::Point([it.west, it.south])).into_iter().collect();
        build!(Record {
            identifier: self.string(),
            resource_type: Some(if service.is_some() {
                ResourceType::Service
            } else {
                ResourceType::parse(&self.pick(&["dataset", "series"]))
            }),
            type_name: self.maybe(Self::string),
            parent: self.maybe(Self::string),
            modified: self.maybe(|it| it.date(2000)),
            language: Language::parse(&self.pick(&["eng", "fin", ""])),
            character_set: Some("utf8".to_owned()),
            standard_name: self.maybe(Self::string),
            standard_version: self.maybe(Self::string),
            contacts: self.some(Self::party),
            title: self.text(),
            alternate_titles: self.some(Self::text),
            summary: self.maybe_text(),
            purpose: self.maybe_text(),
            credits: self.some(Self::text),
            supplement: self.maybe_text(),
            edition: self.maybe(Self::string),
            resource_identifiers: self.some(Self::identifier),
            dates: self.some(Self::event),
            parties: self.some(Self::party),
            keywords: self.some(|it| build!(Keyword {
                text: it.text(),
                uri: it.maybe(Self::url),
                kind: it.maybe(|_| "theme".to_owned()),
                thesaurus: it.maybe(Self::citation),
            })),
            topics: self.some(|it| TopicCategory::parse(&it.pick(&["biota", "oceans", "health"]))),
            resource_languages: self.some(|it| Language::parse(&it.pick(&["eng", "dut", "gre"])).unwrap()),
            resource_character_sets: self.some(|it| it.pick(&["utf8", "8859part1"])),
            status: self.maybe(|_| "onGoing".to_owned()),
            update_frequency: self.maybe(|_| "daily".to_owned()),
            footprint: build!(Footprint { boxes: boxes, shapes: shapes }),
            places: self.some(Self::identifier),
            periods: self.some(|it| match it.0.u8(..3) {
                0 => Period::new(None, Some(it.date(2000))),
                _ => Period::new(Some(it.date(1950)), it.maybe(|it| it.date(2000))),
            }),
            resolutions: self.some(|it| if it.0.bool() {
                Resolution::Scale(it.0.u64(1..1_000_000))
            } else {
                Resolution::Distance { value: it.0.f64() * 100.0, unit: "m".to_owned() }
            }),
            representations: self.some(|it| it.pick(&["grid", "vector"])),
            reference_systems: self.some(Self::identifier),
            constraints: self.maybe(Self::constraints).unwrap_or_default(),
            lineage: self.maybe_text(),
            lineage_sources: self.some(Self::text),
            conformity: self.some(|it| build!(Conformity {
                specification: it.citation(),
                pass: it.maybe(|it| it.0.bool()),
                explanation: it.maybe_text()
            })),
            formats: self.some(|it| build!(DataFormat {
                name: it.string(),
                version: it.maybe(Self::string),
                uri: it.maybe(Self::url)
            })),
            links: self.some(Self::link),
            thumbnails: self.some(|it| Link::to(it.url())),
            service: service,
            relations: self.some(|it| build!(Relation {
                kind: Some(RelationKind::CrossReference),
                target: it.citation()
            })),
            projects: self.some(|it| build!(Project {
                title: it.text(),
                acronym: it.maybe(Self::string),
                period: Period::new(it.maybe(|it| it.date(1980)), it.maybe(|it| it.date(2010))),
            })),
            publications: self.some(Self::citation),
        })
    }
}
