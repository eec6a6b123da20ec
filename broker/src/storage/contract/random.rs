//! Random records and queries. The vocabulary is small, so that the queries often match.

use isobroker_model::query::{
    Comparison, FacetRequest, Filter, Keywords, Pattern, Property, Query, SortKey, SpatialRelation,
    SpatialTest, Test, Wildcards,
};
use isobroker_model::search::Request;
use isobroker_model::{
    BoundingBox, Date, Footprint, Keyword, Language, Period, Record, Resolution, Shape, Text,
};

const WORDS: [&str; 12] =
    ["ocean", "Océan", "oceans", "sea", "ice", "Sea", "a", "chloro", "chlorophyll", "海洋", "Straße", "2009"];
const SEPARATORS: [&str; 8] = [" ", " ", " ", "-", ", ", "\n", "_", ""];
const TEXT_PROPERTIES: [Property; 7] = [
    Property::AnyText,
    Property::AnyText,
    Property::Title,
    Property::Abstract,
    Property::Subject,
    Property::Lineage,
    Property::Identifier,
];
const LISTABLE: [Property; 6] = [
    Property::Title,
    Property::Subject,
    Property::Modified,
    Property::TemporalBegin,
    Property::TemporalEnd,
    Property::Denominator,
];

pub(super) struct Random(pub(super) fastrand::Rng);

impl Random {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    fn some<T>(&mut self, max: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.0.usize(..=max)).map(|_| make(self)).collect()
    }

    fn words(&mut self, max: usize) -> String {
        let rest = self.some(max - 1, |it| [it.pick(&SEPARATORS), it.pick(&WORDS)].concat()).concat();
        format!("{}{rest}", self.pick(&WORDS))
    }

    fn text(&mut self, max: usize) -> Text {
        let mut text = Text::from(match self.0.u8(..40) {
            0..4 => String::new(),
            4 => "--".to_owned(),
            _ => self.words(max),
        });
        if self.0.u8(..5) == 0 {
            text.add(Language::parse("fre"), &self.words(max));
        }
        text
    }

    fn date(&mut self) -> String {
        format!("{}{}", self.0.u16(2008..2012), self.pick(&["", "-05", "-05-31", "-12-31T23:00:00-02:00"]))
    }

    fn moment(&mut self) -> i64 {
        Date::parse(&self.date()).unwrap().first_ms()
    }

    fn maybe_date(&mut self) -> Option<Date> {
        Date::parse(&self.date()).filter(|_| self.0.u8(..4) > 0)
    }

    fn bounds(&mut self) -> BoundingBox {
        let west = f64::from(self.0.i16(-6..6) * 30);
        let south = f64::from(self.0.i16(-3..2) * 30);
        BoundingBox::new(
            west,
            south,
            west + f64::from(self.0.u8(..5) * 30),
            south + f64::from(self.0.u8(..3) * 30),
        )
        .unwrap()
    }

    fn footprint(&mut self) -> Footprint {
        let BoundingBox { west, south, .. } = self.bounds();
        match self.0.u8(..8) {
            0 => vec![Shape::Point([west, south])].into(),
            1 | 2 => vec![
                Shape::polygon(vec![vec![[west, south], [west + 70.0, south], [west, south + 50.0]]])
                    .unwrap(),
            ]
            .into(),
            _ => self.bounds().into(),
        }
    }

    pub(super) fn record(&mut self, number: usize) -> Record {
        let mut record = Record::default();
        record.identifier = format!("{}{number}", ["r", "R", "é"][number % 3]);
        record.title = self.text(3);
        record.summary = self.text(8);
        record.lineage = self.text(3);
        record.keywords = self.some(3, |it| Keyword::new(it.text(2)));
        if self.0.u8(..25) == 0 {
            // Too long for the index, both as a word and as a value.
            record.other_text.push("ocean".repeat(150));
            record.other_text.push(format!("{} {}ice {}", self.words(2), "Straße".repeat(60), self.words(2)));
            record.footprint.boxes = self.some(6, Self::bounds);
            record.alternate_titles.push(format!("{} {}", "sea ".repeat(300), self.words(2)).into());
        }
        record.modified = self.maybe_date();
        record.periods = self.some(2, |it| Period::new(it.maybe_date(), it.maybe_date()));
        record.resolutions = self.some(2, |it| Resolution::Scale(it.0.u64(..5)));
        if record.footprint.is_empty() && self.0.u8(..6) > 0 {
            record.footprint = self.footprint();
        }
        if self.0.bool() {
            let bounds = self.bounds();
            if number.is_multiple_of(4) {
                record.footprint.boxes.push(bounds);
            }
        }
        record
    }

    fn pattern(&mut self) -> Pattern {
        let characters: Vec<_> = self.words(3).chars().collect();
        let start = if self.0.bool() { 0 } else { self.0.usize(..characters.len()) };
        let end = if self.0.bool() { characters.len() } else { self.0.usize(start..=characters.len()) };
        let middle: String = characters[start..end]
            .iter()
            .map(|c| if self.0.u8(..15) == 0 { self.pick(&['%', '_']) } else { *c })
            .collect();
        Pattern::new(
            &[self.pick(&["", "%", "%"]), &middle, self.pick(&["", "%", "%"])].concat(),
            Wildcards::SQL,
        )
    }

    pub(super) fn filter(&mut self, depth: u8) -> Filter {
        use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
        use SpatialRelation::{
            Contains, Crosses, Equals, Intersects, Near, Overlaps, Touches, WhollyNear, Within,
        };
        let comparison = self.pick(&[Less, LessOrEqual, Equal, GreaterOrEqual, Greater]);
        let time = self.pick(&[
            Property::Modified,
            Property::TemporalBegin,
            Property::TemporalEnd,
            Property::TemporalExtent,
        ]);
        let filter = match self.0.u8(..if depth == 0 { 14 } else { 20 }) {
            0..4 => Filter::like(self.pick(&TEXT_PROPERTIES), self.pattern()),
            4 => Filter::like(Property::AlternateTitle, self.pattern()),
            5 => Filter::compare(self.pick(&TEXT_PROPERTIES), Equal, &self.words(2), self.0.bool()),
            6 => Filter::compare(self.pick(&TEXT_PROPERTIES[2..]), comparison, &self.words(2), self.0.bool()),
            7 => Filter::compare(time, comparison, &self.date(), true),
            8 => match self.0.u8(..4) {
                0 => Filter::between(Property::Title, &self.words(2), &self.words(2)),
                1 => Ok(Filter::Property(time, Test::During(self.moment()..=self.moment()))),
                2 => Filter::like(
                    time,
                    Pattern::new(self.pick(&["2009%", "%-05", "%t%", "20__"]), Wildcards::SQL),
                ),
                _ => Filter::between(time, &self.date(), &self.date()),
            },
            9 => Filter::compare(Property::Denominator, comparison, &self.0.u8(..5).to_string(), true),
            10 => Ok(Filter::present(self.pick(&[
                Property::Abstract,
                Property::BoundingBox,
                Property::Title,
                time,
            ]))),
            11 => Ok(Filter::Keywords(Keywords::parse(&format!(
                "{0}{1}{0}",
                self.pick(&["", "\""]),
                self.words(3)
            )))),
            12 | 13 => {
                let relation = self.pick(&[
                    Intersects,
                    Intersects,
                    Within,
                    Contains,
                    Equals,
                    Overlaps,
                    Touches,
                    Crosses,
                    Near(2e6),
                    WhollyNear(6e6),
                ]);
                SpatialTest::new(relation, self.footprint()).map(Filter::Spatial)
            }
            14 | 15 => Ok(Filter::And(vec![self.filter(depth - 1), self.filter(depth - 1)])),
            16 | 17 => Ok(Filter::Or(vec![self.filter(depth - 1), self.filter(depth - 1)])),
            _ => Ok(!self.filter(depth - 1)),
        };
        filter.unwrap()
    }

    pub(super) fn best_match(&mut self) -> Request {
        const OTHERS: [&str; 10] = [
            "-ice",
            "OR ice",
            "chlor*",
            "\"sea ice\"",
            "oceen",
            "seaice",
            "oceanchloro",
            "2010",
            "Africa",
            "the",
        ];
        let words = self.words(3);
        let others = self.some(2, |it| it.pick(&OTHERS)).join(" ");
        let mut request = Request::new(format!("{words} {others}"));
        request.area = self.some(1, Self::bounds);
        request
    }

    pub(super) fn query(&mut self) -> Query {
        let mut query = Query::new(self.filter(2));
        query.sort = self.some(2, |it| SortKey::new(it.pick(&LISTABLE), it.0.bool()).unwrap());
        query.facets = self.some(1, |it| {
            let mut request = FacetRequest::new(it.pick(&LISTABLE), 5);
            if request.property.kind() == isobroker_model::query::Kind::Text {
                request.ignores_case = it.0.bool();
                request.prefix = it.pick(&["", "", "s", "i"]).to_owned();
            }
            request
        });
        query.offset = self.pick(&[0, 0, 3, 40]);
        query.limit = self.pick(&[0, 1, 7, 500]);
        query
    }
}
