//! CQL, and the geometries that it shares with Filter Encoding.

use isobroker_model::query::{Filter, FilterError, cql};
use isobroker_model::{BoundingBox, Date, Limits, Period, Record};

use crate::filters::{parse, sample};

fn read(text: &str) -> Result<Filter, FilterError> {
    cql::read(text, &Default::default(), Limits::default())
}

/// A record of 8 to 12 degrees east, 50 to 54 north, and of spring 2009.
fn placed() -> Record {
    let mut record = sample();
    record.footprint = BoundingBox::new(8.0, 50.0, 12.0, 54.0).unwrap().into();
    record.periods = vec![Period::new(Date::parse("2009-03-01"), Date::parse("2009-05-31"))];
    record
}

fn holds(text: &str) -> bool {
    read(text).unwrap_or_else(|error| panic!("{text}: {error}")).matches(&placed())
}

#[test]
fn cql_gives_the_filter_that_its_xml_does() {
    let test = |name: &str, property: &str, literal: &str| {
        format!(
            "<PropertyIs{name}><PropertyName>{property}</PropertyName><Literal>{literal}</Literal></PropertyIs{name}>"
        )
    };
    let [a, b, c] = ["a", "b", "c"].map(|title| test("EqualTo", "Title", title));
    let null = "<PropertyIsNull><PropertyName>Format</PropertyName></PropertyIsNull>";
    for (text, xml) in [
        ("dc:title='It''s'", test("EqualTo", "Title", "It's")),
        ("\"dc:title\" <> 'a'", test("NotEqualTo", "Title", "a")),
        ("Modified < 2009-05", test("LessThan", "Modified", "2009-05")),
        ("Modified <= '2009'", test("LessThanOrEqualTo", "Modified", "2009")),
        ("Denominator>5000", test("GreaterThan", "Denominator", "5000")),
        ("Modified >= 2009-05-01T10:00:00Z", test("GreaterThanOrEqualTo", "Modified", "2009-05-01T10:00:00Z")),
        ("Degree = true", test("EqualTo", "Degree", "true")),
        ("Degree = TRUE", test("EqualTo", "Degree", "true")),
        ("csw:AnyText like '%sea i_e%'", test("Like", "AnyText", "%sea i_e%")),
        ("Title NOT LIKE 'a%'", format!("<Not>{}</Not>", test("Like", "Title", "a%"))),
        ("Format IS NULL", null.to_owned()),
        ("Format DOES-NOT-EXIST", null.to_owned()),
        ("Title = 'a' OR Title = 'b' AND Title = 'c'", format!("<Or>{a}<And>{b}{c}</And></Or>")),
        ("(Title = 'a' or Title = 'b') and not Title = 'c'", format!("<And><Or>{a}{b}</Or><Not>{c}</Not></And>")),
        ("Title IN ('a', 'b')", format!("<Or>{a}{b}</Or>")),
        (
            "Modified BETWEEN 2001 AND 2009",
            "<PropertyIsBetween><PropertyName>Modified</PropertyName><LowerBoundary><Literal>2001</Literal></LowerBoundary>\
             <UpperBoundary><Literal>2009</Literal></UpperBoundary></PropertyIsBetween>"
                .to_owned(),
        ),
        (
            "BBOX(ows:BoundingBox, 50, -8, 54, 12)",
            "<BBOX><Envelope><lowerCorner>50 -8</lowerCorner><upperCorner>54 12</upperCorner></Envelope></BBOX>".to_owned(),
        ),
    ] {
        assert_eq!(read(text).unwrap(), parse(&xml).unwrap(), "{text}");
    }
}

#[test]
fn a_temporal_predicate_holds_for_the_whole_of_a_value() {
    for (text, expected) in [
        ("Modified BEFORE 2009-06-01T00:00:00Z", true),
        ("Modified BEFORE 2009-05-31", false),
        ("Modified AFTER 2009-04", true),
        ("Modified AFTER 2009", false),
        ("TemporalExtent DURING 2009", true),
        ("TemporalExtent DURING 2009-04/2010", false),
        ("TemporalExtent DURING 2009-03-01/P3M", true),
        ("TemporalExtent DURING 2009-03-01/P91D", false),
        ("TemporalExtent DURING P3M/2009-05-31", true),
        ("TemporalExtent DURING P2M/2009-05-31", false),
        ("TemporalExtent BEFORE OR DURING 2009-05/2009-06", true),
        ("TemporalExtent BEFORE OR DURING 2008/2009-04", false),
        ("TemporalExtent DURING OR AFTER 2008/2009-04", true),
        ("TemporalExtent DURING OR AFTER 2009-04/2010", false),
        ("TempExtent_begin BEFORE 2009-04 AND TempExtent_end AFTER 2009-04", true),
        ("CreationDate BEFORE 2999", false),
    ] {
        assert_eq!(holds(text), expected, "{text}");
    }
}

#[test]
fn each_spatial_operator_is_exact_in_both_languages() {
    const OPERATORS: [&str; 8] =
        ["Contains", "Crosses", "Disjoint", "Equals", "Intersects", "Overlaps", "Touches", "Within"];
    for (kind, corners, expected) in [
        ("Point", "10 52", "Contains Intersects"),
        ("Point", "8 52", "Intersects Touches"),
        ("Point", "52 10", "Disjoint"),
        ("LineString", "9 51, 11 53", "Contains Intersects"),
        ("LineString", "0 52, 20 52", "Crosses Intersects"),
        ("LineString", "0 50, 20 50", "Intersects Touches"),
        ("Polygon", "8 50, 12 50, 12 54, 8 54, 8 50", "Contains Equals Intersects Within"),
        ("Polygon", "0 40, 40 40, 0 80, 0 40", "Intersects Within"),
        ("Polygon", "10 52, 20 52, 20 60, 10 52", "Intersects Overlaps"),
        ("Polygon", "12 50, 20 50, 12 54, 12 50", "Intersects Touches"),
        // Its box meets the record, and it does not.
        ("Polygon", "0 40, 17 40, 0 57, 0 40", "Disjoint"),
    ] {
        let positions = format!("<posList>{}</posList>", corners.replace(',', ""));
        let (wkt, gml) = match kind {
            "Polygon" => {
                (format!("({corners})"), format!("<exterior><LinearRing>{positions}</LinearRing></exterior>"))
            }
            _ => (corners.to_owned(), positions),
        };
        let by_cql =
            OPERATORS.into_iter().filter(|name| holds(&format!("{name}(BoundingBox, {kind}({wkt}))")));
        let by_xml = OPERATORS.into_iter().filter(|name| {
            parse(&format!("<{name}><{kind} srsName='CRS:84'>{gml}</{kind}></{name}>"))
                .unwrap()
                .matches(&placed())
        });
        assert_eq!(
            [by_cql.collect::<Vec<_>>().join(" "), by_xml.collect::<Vec<_>>().join(" ")],
            [expected; 2],
            "{corners}"
        );
    }
}

#[test]
fn a_point_on_a_boundary_is_not_within_it_unless_that_is_the_edge_of_the_map() {
    for ([x, y], region, expected) in [
        ([10.0, 52.0], "ENVELOPE(8, 12, 54, 50)", true),
        ([8.0, 52.0], "ENVELOPE(8, 12, 54, 50)", false),
        ([8.0, 52.0], "POLYGON((8 50, 12 50, 8 54, 8 50))", false),
        ([8.0, 52.0], "POINT(8 52)", true),
        ([0.0, -90.0], "ENVELOPE(-180, 180, -60, -90)", true),
        ([180.0, 0.0], "ENVELOPE(170, -170, 10, -10)", true),
    ] {
        let mut record = placed();
        record.footprint = BoundingBox::new(x, y, x, y).unwrap().into();
        assert_eq!(
            read(&format!("WITHIN(BoundingBox, {region})")).unwrap().matches(&record),
            expected,
            "{x} {y} {region}"
        );
    }
}

#[test]
fn distances_are_on_the_sphere() {
    // One degree south of the record, which is 111 km.
    for (distance, unit, is_near) in
        [(112, "kilometers", true), (110_000, "meters", false), (61, "nautical miles", true)]
    {
        for (name, expected) in [("DWithin", is_near), ("Beyond", !is_near)] {
            assert_eq!(holds(&format!("{name}(BoundingBox, POINT(8 49), {distance}, {unit})")), expected);
            let xml = format!(
                "<{name}><Point><pos>49 8</pos></Point><Distance units='{unit}'>{distance}</Distance></{name}>"
            );
            assert_eq!(parse(&xml).unwrap().matches(&placed()), expected, "{xml}");
        }
    }
}

#[test]
fn each_reference_system_has_its_own_axis_order() {
    // Near 10 degrees east, 52 north.
    for (crs, first, second) in [
        ("urn:ogc:def:crs:EPSG::4326", 52, 10),
        ("urn:x-ogc:def:crs:EPSG:6.11:4326", 52, 10),
        ("http://www.opengis.net/def/crs/EPSG/0/4258", 52, 10),
        ("EPSG:4326", 10, 52),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", 10, 52),
        ("urn:ogc:def:crs:EPSG::3857", 1_113_195, 6_800_125),
        ("urn:ogc:def:crs:EPSG::3035", 3_210_000, 4_321_000),
        ("EPSG:3035", 4_321_000, 3_210_000),
        ("urn:ogc:def:crs:EPSG::32632", 568_650, 5_761_510),
        ("EPSG:25832", 568_650, 5_761_510),
        ("urn:ogc:def:crs:EPSG::3044", 5_761_510, 568_650),
    ] {
        let finds = |a: i32, b: i32| {
            read(&format!("BBOX(BoundingBox, {a}, {b}, {}, {}, '{crs}')", a + 1, b + 1))
                .is_ok_and(|it| it.matches(&placed()))
        };
        assert_eq!([finds(first, second), finds(second, first)], [true, false], "{crs}");
    }
    assert!(holds("CONTAINS(BoundingBox, SRID=3035;POINT(4321000 3210000))"));
    assert!(holds("EQUALS(BoundingBox, ENVELOPE(8, 12, 54, 50))"));
}

#[test]
fn wrong_cql_says_what_is_wrong() {
    for (text, expected) in [
        ("Title = ocean", "`ocean` at character 9, where it needs a value"),
        ("Title = 'a", "closed by a single quote"),
        ("(Title = 'a'", "the end at character 13, where it needs `)`"),
        ("Title = 'a' Title", "AND, OR or the end"),
        ("colour = 'red'", "`colour` is not a queryable property"),
        ("Title BEFORE 2009", "Title is not a date"),
        ("Modified DURING 2010/2009", "is not a date, or a period"),
        ("BBOX(Title, 1, 2, 3, 4)", "Title is not a geometry"),
        ("BBOX(BoundingBox, 1, 2, 3, 4, 'EPSG:2192')", "`EPSG:2192` is not supported"),
        ("WITHIN(BoundingBox, POLYGON((0 0, 2 2, 2 0, 0 2, 0 0)))", "not valid"),
        ("DWITHIN(BoundingBox, POINT(1 2), 3, cubits)", "not a unit of distance"),
        (&"(".repeat(100_000), "filter_depth"),
        (&"NOT ".repeat(100_000), "filter_depth"),
        (&format!("Title IN ({}'a')", "'a',".repeat(10_000)), "filter_terms"),
        (
            &format!("WITHIN(BoundingBox, {}{})", "GEOMETRYCOLLECTION(".repeat(50_000), ")".repeat(50_000)),
            "geometry",
        ),
    ] {
        let error = read(text).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn no_text_panics() {
    const SOUND: [&str; 8] = [
        "NOT ( Title LIKE 'é%' OR Subject IN ( 'a' , 'b''c' ) ) AND \"dc:type\" IS NOT NULL",
        "Denominator BETWEEN 1 AND 5 OR Modified >= 2009",
        "Modified DURING 2009 / P1D",
        "TemporalExtent BEFORE OR DURING P1Y / 2009",
        "BBOX ( BoundingBox , 1 , 2 , 3 , 4 , 'EPSG:3035' )",
        "DWITHIN ( BoundingBox , LINESTRING ( 1 2 , 3 4 ) , 5 , km )",
        "OVERLAPS ( BoundingBox , POLYGON ( ( 0 0 , 10 0 , 10 52 , 0 0 ) ) )",
        "TOUCHES ( BoundingBox , SRID=32632; MULTIPOINT ( 1 2 , 3 4 ) )",
    ];
    const ODD: &str = "' \" [ ] é 海 \u{a0} \0 \\ % - 0 -0 90 -90 180 -180 1e308 -1e308 1e-320 NaN inf 9999 0000 -9999 \
                       P19998Y -P1D PT9999999999H 9999-12-31T23:59:59Z ENVELOPE EMPTY SRID=3857;";
    let words: Vec<_> = SOUND.iter().chain([&ODD]).flat_map(|text| text.split(' ')).collect();
    let mut random = fastrand::Rng::with_seed(4);
    let mut accepted = 0;
    for _ in 0..40_000 {
        let mut text: Vec<_> = SOUND[random.usize(..SOUND.len())].split(' ').collect();
        for _ in 0..random.usize(1..4) {
            let place = random.usize(..text.len());
            let word = words[random.usize(..words.len())];
            match random.u8(..6) {
                0 => text.insert(place, word),
                1 => text[place] = "",
                _ => text[place] = word,
            }
        }
        let text = text.join(if random.u8(..8) == 0 { "" } else { " " }).replace(" / ", "/");
        let outcome = std::panic::catch_unwind(|| read(&text).map(|filter| filter.matches(&placed())));
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("{text:?}")).is_ok());
    }
    assert!(accepted > 400, "only {accepted} texts got past the parser");
}
