//! Filter Encoding, and what filters mean.

use isobroker_model::query::{Filter, FilterError, Keywords, ogc_filter};
use isobroker_model::xml::Fragment;
use isobroker_model::{BoundingBox, Date, Language, Limits, Period, Record};

pub(crate) fn parse(operator: &str) -> Result<Filter, FilterError> {
    let mut xml =
        Fragment::from_reader(format!("<Filter>{operator}</Filter>").as_bytes(), Limits::default()).unwrap();
    xml.parse(|root| ogc_filter::read(root, &Default::default(), Limits::default())).unwrap()
}

fn operator(name: &str, attributes: &str, property: &str, literal: &str) -> String {
    format!(
        "<PropertyIs{name} {attributes}><PropertyName>{property}</PropertyName><Literal>{literal}</Literal></PropertyIs{name}>"
    )
}

pub(crate) fn sample() -> Record {
    let mut record = Record::default();
    record.identifier = "id-1".to_owned();
    record.title = "Océan Chlorophyll maps".into();
    record.summary = "Sea-ice charts.".into();
    record.modified = Date::parse("2009-05");
    record.periods = vec![Period::new(Date::parse("2001"), None)];
    record.footprint = BoundingBox::new(170.0, -20.0, -170.0, -10.0).unwrap().into();
    record
}

#[test]
fn comparisons_follow_the_search_semantics() {
    for (name, attributes, property, literal, expected) in [
        ("EqualTo", "", "dc:title", "Océan Chlorophyll maps", true),
        ("EqualTo", "", "dc:title", "Chlorophyll", false),
        ("EqualTo", "", "dc:title", "océan chlorophyll maps", false),
        ("EqualTo", r#"matchCase="false""#, "dc:title", "océan chlorophyll MAPS", true),
        ("NotEqualTo", "", "dc:title", "Other", true),
        ("NotEqualTo", "", "dc:format", "Other", false),
        ("Like", "", "dc:title", "%ocean chloro%", true),
        ("Like", "", "dc:title", "chloro%", false),
        ("Like", r#"wildCard="*" singleChar="?" escapeChar="""#, "Title", "oc?an*", true),
        ("Like", r#"escapeChar="""#, "AnyText", "%", true),
        ("Like", "", "csw:AnyText", "ocean", true),
        ("Like", "", "csw:AnyText", "chloro", false),
        ("Like", "", "csw:AnyText", "chloro%", true),
        ("Like", "", "csw:AnyText", "%maps%charts%", true),
        ("Like", "", "csw:AnyText", "%maps sea%", false),
        ("EqualTo", "", "csw:AnyText", "SEA-ICE", true),
        ("EqualTo", "", "Modified", "2009", true),
        ("EqualTo", "", "Modified", "2009-06", false),
        ("GreaterThan", "", "Modified", "2009", false),
        ("LessThanOrEqualTo", "", "Modified", "2009", true),
        ("GreaterThanOrEqualTo", "", "apiso:TempExtent_end", "2999", true),
        ("GreaterThanOrEqualTo", "", "apiso:TempExtent_begin", "2001-02", false),
    ] {
        let written = operator(name, attributes, property, literal);
        assert_eq!(parse(&written).unwrap().matches(&sample()), expected, "{written}");
    }
}

#[test]
fn boxes_follow_their_axis_order_and_cross_the_antimeridian() {
    for (crs, lower, upper, expected) in [
        ("", "-15 175", "-14 176", true),
        (r#"srsName="urn:ogc:def:crs:EPSG::4326""#, "-15 -179", "-14 -178", true),
        (r#"srsName="urn:ogc:def:crs:OGC:1.3:CRS84""#, "179 -15", "-179 -14", true),
        (r#"srsName="urn:ogc:def:crs:OGC:1.3:CRS84""#, "0 -15", "20 -14", false),
        ("", "-180 -90", "180 90", true),
    ] {
        let written = format!(
            "<BBOX><Envelope {crs}><lowerCorner>{lower}</lowerCorner><upperCorner>{upper}</upperCorner></Envelope></BBOX>"
        );
        assert_eq!(parse(&written).unwrap().matches(&sample()), expected, "{written}");
    }
}

#[test]
fn a_wrong_filter_says_what_is_wrong() {
    let equal = operator("EqualTo", "", "Title", "a");
    for (written, expected) in [
        (operator("EqualTo", "", "dc:colour", "red"), "`dc:colour` is not a queryable property"),
        (
            operator("LessThan", "", "Modified", "soon"),
            "Modified is compared with `soon`, which is not a date",
        ),
        ("<Near/>".to_owned(), "`Near` is not an operator of Filter Encoding 1.1"),
        (
            "<Not>".repeat(65) + &equal + &"</Not>".repeat(65),
            "the filter nests deeper than the limit filter_depth (64)",
        ),
        (
            format!("<Or>{}</Or>", equal.repeat(10_001)),
            "the filter has more terms than the limit filter_terms (10000)",
        ),
    ] {
        assert_eq!(parse(&written).unwrap_err().to_string(), expected);
    }
}

#[test]
fn keywords_are_stemmed_in_the_language_of_the_text() {
    let finds = |typed: &str, record: &Record| Filter::Keywords(Keywords::parse(typed)).matches(record);
    for (typed, expected) in [
        ("map chart", true),
        ("map moon", false),
        ("\"sea ice\"", true),
        ("\"ice sea\"", false),
        ("(ocean*) \"", true),
    ] {
        assert_eq!(finds(typed, &sample()), expected, "{typed}");
    }
    let mut german = sample();
    german.title = "Wälder".into();
    assert!(!finds("wald", &german));
    german.language = Language::parse("ger");
    assert!(finds("wald", &german));
}
