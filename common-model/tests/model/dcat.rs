//! Reading DCAT, as `data.json` and as RDF.

use isobroker_model::formats::Mapped;
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{read, read_all, seeded};

const PREFIXES: &str =
    "@prefix dcat: <http://www.w3.org/ns/dcat#> . @prefix dct: <http://purl.org/dc/terms/> .\n";

fn with(key: &str, value: Value) -> Mapped {
    read(json!({ "dataset": [{ "identifier": "urn:x:1", "title": "Soil", key: value }] }).to_string())
}

fn turtle(statements: &str) -> String {
    format!("{PREFIXES}<https://example.org/1> a dcat:Dataset ; dct:title \"Soil\" ; {statements} .")
}

fn keywords(mapped: &Mapped) -> Vec<&str> {
    mapped.record.keywords.iter().map(|keyword| keyword.text.as_str()).collect()
}

#[test]
fn nulls_are_absent_values() {
    for key in ["description", "keyword", "spatial", "temporal", "publisher", "distribution", "modified"] {
        for value in [json!(null), json!([null])] {
            let mapped = with(key, value);
            assert_eq!(mapped.record, with("other", json!(null)).record, "{key}");
            assert_eq!(mapped.warnings, [""; 0], "{key}");
        }
    }
}

#[test]
fn keywords_may_be_one_string() {
    assert_eq!(keywords(&with("keyword", json!("soil, clay;sand"))), ["soil", "clay", "sand"]);
    assert_eq!(keywords(&with("keyword", json!(["soil, wet", "clay"]))), ["soil, wet", "clay"]);
}

#[test]
fn a_box_is_read_however_it_is_written() {
    let polygon =
        json!({ "type": "Polygon", "coordinates": [[[5, 45], [10, 45], [10, 48.5], [5, 48.5], [5, 45]]] });
    for spatial in [
        json!("5,45,10,48.5"),
        json!("5, 45, 10, 48.5"),
        json!([5, 45, 10, 48.5]),
        json!("POLYGON ((5 45, 10 45, 10 48.5, 5 48.5, 5 45))"),
        json!({ "type": "envelope", "coordinates": [[5, 48.5], [10, 45]] }),
        json!(polygon.to_string()),
        polygon,
    ] {
        let boxes = with("spatial", spatial.clone()).record.footprint.bounds().to_vec();
        let edges: Vec<_> = boxes.iter().map(|it| [it.west, it.south, it.east, it.north]).collect();
        assert_eq!(edges, [[5.0, 45.0, 10.0, 48.5]], "{spatial}");
    }
}

#[test]
fn a_place_is_a_name_and_a_broken_geometry_a_warning() {
    assert_eq!(with("spatial", json!("Lincoln, Nebraska")).record.places[0].code, "Lincoln, Nebraska");
    let broken = with("spatial", json!("POLYGON ((5 45, 10"));
    assert!(broken.record.places.is_empty() && broken.warnings[0].contains("cannot be read"), "{broken:?}");
}

#[test]
fn a_duration_is_no_date() {
    let mapped = with("modified", json!("R/P1D"));
    assert_eq!((mapped.record.modified, mapped.record.update_frequency.as_deref()), (None, Some("daily")));
    assert!(mapped.warnings[0].contains("duration"));
}

#[test]
fn a_remote_context_is_not_needed() {
    let dataset = json!({ "@id": "ds:Bees", "@type": "Dataset", "title": { "en": "Bees" }, "datasetDistribution": "ds:csv" });
    let file = json!({ "@id": "ds:csv", "accessURL": "https://example.org/bees.csv" });
    let mapped =
        read(json!({ "@context": "https://example.invalid/c", "@graph": [dataset, file] }).to_string());
    assert_eq!(mapped.stated_identifier(), Some("ds:Bees"));
    assert_eq!(mapped.record.title.as_str(), "Bees");
    assert_eq!(mapped.record.links[0].url, "https://example.org/bees.csv");
}

#[test]
fn the_end_of_an_iri_is_a_name_only_if_it_spells_one() {
    for (end, name) in [("Soil%20Survey%20%28UK%29", Some("Soil Survey (UK)")), ("E00003901", None)] {
        let iri = format!("https://example.org/agents/{end}");
        let party = read(turtle(&format!("dct:publisher <{iri}>"))).record.parties.remove(0);
        assert_eq!(party.name(), name);
        assert_eq!(party.organisation.unwrap().uri, Some(iri));
    }
}

#[test]
fn a_code_is_no_keyword() {
    let mapped = read(turtle(
        "dcat:theme <http://example.org/c_2821>, <http://publications.europa.eu/resource/authority/data-theme/ENVI>",
    ));
    assert_eq!(keywords(&mapped), ["http://example.org/c_2821", "Environment"]);
}

#[test]
fn text_beside_rdf_resource_is_its_label() {
    let mapped = read(
        r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dcat="http://www.w3.org/ns/dcat#">
        <dcat:Dataset rdf:about="urn:x:1"><dcat:theme rdf:resource="http://example.org/c?a&amp;b">R&amp;D</dcat:theme>
        <title xmlns="http://purl.org/dc/terms/">Soil</title></dcat:Dataset></rdf:RDF>"#,
    );
    assert_eq!(keywords(&mapped), ["R&D"]);
    assert_eq!(mapped.record.keywords[0].uri.as_deref(), Some("http://example.org/c?a&b"));
    assert!(mapped.warnings[0].contains("rdf:resource"));
}

#[test]
fn a_broken_dataset_fails_alone() {
    let parts =
        read_all(r#"[{"identifier":"a","title":"A"},{"identifier":"b","title":B},{"id":"c","title":"C"}]"#);
    assert_eq!(parts.iter().map(Result::is_ok).collect::<Vec<_>>(), [true, false, true]);
}

#[test]
fn a_guessed_encoding_is_reported() {
    for text in [r#"[{"id":"a","title":"Forêt"}]"#.to_owned(), turtle("").replace("Soil", "Forêt")] {
        let mapped = read(text.chars().map(|it| it as u8).collect::<Vec<_>>());
        assert_eq!(mapped.record.title.as_str(), "Forêt");
        assert!(mapped.warnings[0].contains("read as windows-"), "{mapped:?}");
    }
}

fn seeds() -> [String; 3] {
    let dataset = json!({
        "@id": "https://example.org/1", "@type": "Dataset", "identifier": "a", "title": "Forêt \"海\"",
        "keyword": "a,b", "modified": "2020-01-01T10:00:00+01:00", "temporal": "2001/P1Y",
        "spatial": { "type": "Polygon", "coordinates": [[[5, 45], [10, 45], [7, 48], [5, 45]]] },
        "contactPoint": { "fn": "Desk", "hasEmail": "mailto:a@example.org" },
        "distribution": [{ "downloadURL": "https://example.org/a b", "mediaType": "text/csv" }],
    });
    [
        json!({ "dataset": [dataset, dataset], "next": "?page=2" }).to_string(),
        json!({ "@context": "https://example.invalid/c", "@graph": [dataset] }).to_string(),
        turtle(
            r#"dct:description "Forêt"@fr ; dct:publisher <http://example.org/a%20b> ; dct:hasPart <https://example.org/1> ;
            dct:spatial [ dcat:bbox "<http://www.opengis.net/def/crs/EPSG/0/4326> POLYGON((5 45,10 45,7 48,5 45))" ] ;
            dct:temporal [ dcat:startDate "2001" ] ; dcat:distribution [ dcat:accessURL <a> ]"#,
        ),
    ]
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_file_gives_records_or_reasons(
        seed in 0..3_usize,
        edits in prop::collection::vec(
            (any::<prop::sample::Index>(), 0..6_usize, prop::sample::select(&b"{}[]<>\"\\,:;.@#%-9e \n\0\xc3\xff"[..])),
            1..5,
        ),
    ) {
        let mut bytes = seeds()[seed].clone().into_bytes();
        for (place, length, byte) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + length), [byte]);
        }
        for part in read_all(&bytes) {
            prop_assert!(!part.map_or_else(|reason| reason, |it| it.record.identifier).is_empty());
        }
    }
}
