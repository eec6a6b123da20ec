use isobroker_model::formats::{Detail, Format};
use isobroker_model::{BoundingBox, ResourceType};

use crate::random::Random;
use crate::support::{dublin_core, read, write};

#[test]
fn identifiers_follow_the_rules_of_identity() {
    let identifier = |written: &str| {
        read(dublin_core(&format!("<dc:identifier>{written}</dc:identifier><dc:title>t</dc:title>")))
            .record
            .identifier
    };
    for global in
        ["urn:x:1", "10.1000/a b", "https://example.org/é 1", "{093CBDB1-9D7A-4602-9937-2EC89359E633}"]
    {
        assert_eq!(identifier(global), global);
    }
    assert_eq!(identifier("maps/Île 1"), "test:maps/Île 1");
    assert_eq!(identifier("").len(), 36);
    assert_eq!(identifier(""), identifier(" "));
}

#[test]
fn an_original_with_a_local_identifier_is_served_with_ours_first() {
    let mapped = read(dublin_core("<dc:identifier>7</dc:identifier><dc:audience>kept</dc:audience>"));
    let served = write(&mapped.record, Some(&mapped.original), Format::CswRecord, Detail::Full);
    assert!(
        served.contains(">test:7</dc:identifier><dc:identifier>7</dc:identifier><dc:audience>kept<"),
        "{served}"
    );
}

#[test]
fn boxes_are_read_in_every_form() {
    let corners = |name: &str, attributes: &str, lower: &str, upper: &str| {
        format!(
            "<ows:{name} {attributes}><ows:LowerCorner>{lower}</ows:LowerCorner><ows:UpperCorner>{upper}</ows:UpperCorner></ows:{name}>"
        )
    };
    for element in [
        corners("BoundingBox", r#"crs="urn:x-ogc:def:crs:EPSG:6.11:4326""#, "50 1", "51 2"),
        corners("BoundingBox", "", "50 1", "51 2"),
        corners("BoundingBox", r#"crs="urn:ogc:def:crs:OGC:1.3:CRS84""#, "1 50", "2 51"),
        corners("WGS84BoundingBox", "", "1 50", "2 51") + &corners("BoundingBox", "", "1 50", "2 51"),
        corners("BoundingBox", r#"crs="urn:ogc:def:crs:EPSG:6.6:4326""#, "2 50", "1 51"),
        corners("BoundingBox", r#"crs="urn:ogc:def:crs:EPSG::Lambert-93""#, "2 50", "1 51"),
        "<dc:coverage>northlimit=51; southlimit=50; westlimit=1; eastlimit=2;</dc:coverage>".to_owned(),
        "<dct:spatial>MaxY: 51, MinY: 50, MaxX: 2, MinX: 1</dct:spatial>".to_owned(),
    ] {
        assert_eq!(
            read(dublin_core(&element)).record.footprint.boxes,
            [BoundingBox::new(1.0, 50.0, 2.0, 51.0).unwrap()],
            "{element}"
        );
    }
}

#[test]
fn coverage_is_a_period_or_a_place() {
    let record = |text: &str| read(dublin_core(&format!("<dc:coverage>{text}</dc:coverage>"))).record;
    for written in ["start=1990; end=2001", "1990/2001", "1990-2001", "1990 to 2001"] {
        assert_eq!(record(written).periods[0].to_string(), "1990/2001", "{written}");
    }
    assert_eq!(record("Baden-Württemberg").places[0].code, "Baden-Württemberg");
}

#[test]
fn types_map_to_the_model_and_keep_their_wording() {
    for (written, expected) in [
        ("http://purl.org/dc/dcmitype/Dataset", ResourceType::Dataset),
        ("info:eu-repo/semantics/article", ResourceType::Publication),
        ("Poster", ResourceType::Other("Poster".to_owned())),
    ] {
        let record = read(dublin_core(&format!("<dc:type>{written}</dc:type>"))).record;
        assert_eq!((record.resource_type, record.type_terms), (Some(expected), vec![written.to_owned()]));
    }
}

#[test]
fn the_core_of_a_record_survives_both_forms() {
    for (seed, format) in (0..100).zip([Format::CswRecord, Format::OaiDc].into_iter().cycle()) {
        let mut record = Random::new(seed).record();
        record.identifier = format!("urn:example:{seed}");
        let again = read(write(&record, None, format, Detail::Full)).record;
        let core = |it: &isobroker_model::Record| {
            let texts = [it.identifier.as_str(), it.title.as_str(), it.summary.as_str()].map(str::to_owned);
            (
                texts,
                it.resource_type.clone(),
                it.topics.clone(),
                it.footprint.boxes.clone(),
                it.periods.clone(),
            )
        };
        assert_eq!(core(&again), core(&record), "seed {seed}");
    }
}
