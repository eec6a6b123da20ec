use isobroker_model::formats::Format;
use isobroker_model::{DateKind, Language, ResourceType, Role, Shape, TopicCategory};

use crate::support::{ISO_NAMESPACES, identification, iso, nest, read, string};

fn extent([west, east, south, north]: [&str; 4]) -> String {
    let edges = [
        ("westBoundLongitude", west),
        ("eastBoundLongitude", east),
        ("southBoundLatitude", south),
        ("northBoundLatitude", north),
    ];
    let edges: String =
        edges.iter().map(|(name, value)| nest(&format!("{name}/gco:Decimal"), value)).collect();
    nest("extent/EX_Extent/geographicElement/EX_GeographicBoundingBox", &edges)
}

fn code(property: &str, value: &str, text: &str) -> String {
    nest(property, &format!(r#"<gmd:Code codeList="x" codeListValue="{value}">{text}</gmd:Code>"#))
}

#[test]
fn every_root_and_prefix_gives_the_same_record() {
    let plain = iso("Soils", "", &extent(["1", "2", "3", "4"]));
    let rooted =
        |root: &str| plain.replace("gmd:MD_Metadata", root).replacen(' ', r#" xmlns:x="urn:example" "#, 1);
    let in_series = format!(
        "<gmd:DS_Series {ISO_NAMESPACES}><gmd:composedOf/>{}</gmd:DS_Series>",
        nest("seriesMetadata", &plain)
    );
    let default_namespace = plain.replace("xmlns:gmd", "xmlns").replace("gmd:", "");
    for document in [
        rooted("x:MI_Metadata"),
        rooted("x:CHE_MD_Metadata"),
        rooted("x:MD_Metadata"),
        in_series,
        default_namespace,
    ] {
        assert_eq!(read(&document).record, read(&plain).record, "{document}");
    }
}

#[test]
fn boxes_are_normalised_or_dropped_with_a_warning() {
    for (written, expected, warns) in [
        (["0", "360", "-90", "90"], Some([-180.0, 180.0, -90.0, 90.0]), false),
        (["170", "190.1", "-5", "5"], Some([170.0, -169.9, -5.0, 5.0]), false),
        (["170", "-170", "-5", "5"], Some([170.0, -170.0, -5.0, 5.0]), false),
        (["20.5", "19.5", "-80", "80"], Some([20.5, 19.5, -80.0, 80.0]), false),
        (["5,123456789", " 6,5 ", "+50", "5.1e1"], Some([5.123_456_789, 6.5, 50.0, 51.0]), false),
        (["10 W", "5°E", "20 S", "30 N"], Some([-10.0, 5.0, -20.0, 30.0]), false),
        (["1", "2", "51", "50"], Some([1.0, 2.0, 50.0, 51.0]), true),
        (["3.2", "1.3", "49", "51"], Some([1.3, 3.2, 49.0, 51.0]), true),
        (["", "2", "50", "51"], None, true),
        (["NaN", "2", "50", "51"], None, true),
        (["500000", "600000", "5000000", "5100000"], None, true),
    ] {
        let mapped = read(iso("t", "", &extent(written)));
        let found = mapped.record.footprint.boxes.first().map(|it| [it.west, it.east, it.south, it.north]);
        assert_eq!((found, !mapped.warnings.is_empty()), (expected, warns), "{written:?}");
    }
}

#[test]
fn every_extent_and_identification_block_is_read() {
    let second = identification("Second", &extent(["5", "6", "7", "8"]));
    let document = iso("First", "", &(extent(["1", "2", "3", "4"]) + &extent(["3", "4", "5", "6"])));
    let record = read(document.replace("</gmd:MD_Metadata>", &(second + "</gmd:MD_Metadata>"))).record;
    assert_eq!(record.title.as_str(), "First");
    assert_eq!(record.footprint.boxes.iter().map(|it| it.west).collect::<Vec<_>>(), [1.0, 3.0, 5.0]);
    assert_eq!(record.other_text, ["Second"]);
}

#[test]
fn the_boxes_decide_the_axis_order_of_a_polygon() {
    for positions in ["50 5 51 5 51 6 50 5", "5 50 5 51 6 51 5 50"] {
        let ring = nest("gml:Polygon/gml:exterior/gml:LinearRing/gml:posList", positions);
        let polygon = nest("extent/EX_Extent/geographicElement/EX_BoundingPolygon/polygon", &ring);
        let record = read(iso("t", "", &(extent(["5", "6", "50", "51"]) + &polygon))).record;
        assert_eq!(
            record.footprint.shapes,
            [Shape::Polygon(vec![vec![[5.0, 50.0], [5.0, 51.0], [6.0, 51.0], [5.0, 50.0]]])]
        );
    }
}

#[test]
fn a_bad_date_never_costs_the_record() {
    for (written, expected, warns) in [
        ("20041209", Some("2004-12-09"), false),
        ("2001-01T00:00:00", Some("2001-01"), true),
        ("Unknown", None, true),
        ("P1D", None, true),
        ("", None, false),
    ] {
        let mapped = read(iso("t", &nest("dateStamp/gco:Date", written), ""));
        let found = mapped.record.modified.map(|date| date.to_string());
        assert_eq!((found.as_deref(), !mapped.warnings.is_empty()), (expected, warns), "{written}");
    }
}

#[test]
fn periods_may_be_open_or_instants() {
    let period = |time: &str| {
        read(iso("t", "", &nest("extent/EX_Extent/temporalElement/EX_TemporalExtent/extent", time)))
            .record
            .periods[0]
            .to_string()
    };
    let open = r#"<gml:beginPosition>2009</gml:beginPosition><gml:endPosition indeterminatePosition="now"/>"#;
    assert_eq!(period(&nest("gml:TimePeriod", open)), "2009/..");
    assert_eq!(
        period(&nest("gml:TimePeriod/gml:end/gml:TimeInstant/gml:timePosition", "2009-05")),
        "../2009-05"
    );
    assert_eq!(period(&nest("gml:TimeInstant/gml:timePosition", "2009-05-01")), "2009-05-01/2009-05-01");
}

#[test]
fn codes_are_normalised() {
    let party = |role: String| {
        nest("pointOfContact/CI_ResponsibleParty", &(string("organisationName", "Survey") + &role))
    };
    for role in [
        code("role", "RI_409", ""),
        code("role", "", "Custodian"),
        code("role", "http://x/y.xml#CI_RoleCode_custodian", ""),
    ] {
        assert_eq!(read(iso("t", "", &party(role))).record.parties[0].role, Some(Role::Custodian));
    }
    for language in [string("language", "fra; CAN"), code("language", "", "fre"), code("language", "FR", "")]
    {
        assert_eq!(read(iso("t", &language, "")).record.language, Language::parse("fre"));
    }
    let topics =
        ["Inland Waters", "dataSet"].map(|topic| nest("topicCategory/MD_TopicCategoryCode", topic)).concat();
    let record = read(iso("t", "", &topics)).record;
    assert_eq!(
        (record.topics, record.keywords[0].text.as_str()),
        (vec![TopicCategory::InlandWaters], "dataSet")
    );
    assert_eq!(record.resource_type, Some(ResourceType::Dataset));
}

#[test]
fn anchors_and_translations_are_read() {
    let locale = format!(
        r#"<gmd:locale><gmd:PT_Locale id="L1">{}</gmd:PT_Locale></gmd:locale>"#,
        code("languageCode", "deu", "")
    );
    let translation = nest(
        "PT_FreeText/textGroup",
        r##"<gmd:LocalisedCharacterString locale="#L1">Boden</gmd:LocalisedCharacterString>"##,
    );
    let keyword =
        format!(r#"<gmx:Anchor xlink:href="http://example.org/soil">Soil</gmx:Anchor>{translation}"#);
    let keyword = read(iso("t", &locale, &nest("descriptiveKeywords/MD_Keywords/keyword", &keyword)))
        .record
        .keywords
        .remove(0);
    assert_eq!(keyword.uri.as_deref(), Some("http://example.org/soil"));
    let versions: Vec<_> =
        keyword.text.versions().iter().map(|it| (it.language, it.value.as_str())).collect();
    assert_eq!(versions, [(None, "Soil"), (Language::parse("ger"), "Boden")]);
}

#[test]
fn iso_19115_3_is_read() {
    let dated = |date, kind| {
        nest("dateInfo/CI_Date", &(nest("date/gco:DateTime", date) + &code("dateType", kind, "")))
    };
    let member = nest("individual/CI_Individual", &string("name", "Sample Person"));
    let party = nest("party/CI_Organisation", &(string("name", "Survey") + &member));
    let top = [
        nest("metadataIdentifier/MD_Identifier", &string("code", "id-3")),
        nest("metadataScope/MD_MetadataScope", &code("resourceScope", "series", "")),
        nest("contact/CI_Responsibility", &(code("role", "author", "") + &party)),
        dated("2001-01-01T00:00:00", "creation"),
        dated("2020-02-02T00:00:00", "revision"),
        identification("Soils", ""),
        nest("resourceLineage/LI_Lineage", &string("statement", "Dug.")),
    ];
    let namespaces = ISO_NAMESPACES
        .replace("http://www.isotc211.org/2005/gmd", "http://standards.iso.org/iso/19115/-3/mdb/2.0");
    let record = read(format!("<gmd:MD_Metadata {namespaces}>{}</gmd:MD_Metadata>", top.concat())).record;
    assert_eq!(record.provenance.format, Some(Format::Iso19115_3));
    assert_eq!(
        (record.identifier.as_str(), record.title.as_str(), record.lineage.as_str()),
        ("id-3", "Soils", "Dug.")
    );
    assert_eq!(
        (record.resource_type.clone(), record.modified.unwrap().year()),
        (Some(ResourceType::Series), 2020)
    );
    assert_eq!(record.contacts[0].name(), Some("Sample Person"));
    assert_eq!(record.contacts[0].organisation.as_ref().unwrap().name.as_str(), "Survey");
    assert_eq!(record.dates_of(DateKind::Creation).count(), 0);
}
