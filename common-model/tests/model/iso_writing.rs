use isobroker_model::Record;
use isobroker_model::formats::{Detail, Format};

use crate::random::Random;
use crate::support::{ISO_NAMESPACES, identification, iso, nest, read, string, write};

#[test]
fn the_whole_model_survives_being_written_and_read() {
    for seed in 0..200 {
        let record = Random::new(seed).record();
        let mut again = read(write(&record, None, Format::Iso19139, Detail::Full)).record;
        (again.other_text, again.provenance) = Default::default();
        assert_eq!(again, record, "seed {seed}");
    }
}

#[test]
fn the_whole_model_survives_being_stored() {
    for seed in 0..200 {
        let record = Random::new(seed).record();
        assert_eq!(serde_json::from_str::<Record>(&serde_json::to_string(&record).unwrap()).unwrap(), record);
    }
}

#[test]
fn what_is_unknown_is_nil_and_never_made_up() {
    let mut record = Record::default();
    record.identifier = "bare".to_owned();
    let written = write(&record, None, Format::Iso19139, Detail::Full);
    for element in ["contact", "dateStamp", "title", "date", "abstract", "language"] {
        assert!(written.contains(&format!(r#"<gmd:{element} gco:nilReason="unknown"/>"#)), "{element}");
    }
}

fn served(document: &str) -> String {
    let mapped = read(document);
    write(&mapped.record, Some(&mapped.original), Format::Iso19139, Detail::Full)
}

#[test]
fn an_original_is_served_as_it_came() {
    let document =
        iso("Soils", "<!-- kept -->", &string("environmentDescription", "a place that the model lacks"));
    assert_eq!(served(&document), document);
}

#[test]
fn an_original_without_identifier_is_served_with_ours() {
    let document =
        format!("<gmd:MD_Metadata {ISO_NAMESPACES}>{}</gmd:MD_Metadata>", identification("Soils", ""));
    let again = read(served(&document));
    assert_eq!(again.record.identifier, read(&document).record.identifier);
    assert_eq!(again.warnings, [] as [&str; 0]);
}

#[test]
fn a_national_profile_is_served_under_iso_names_with_its_extensions() {
    let document = format!(
        r#"<x:XX_MD_Metadata xmlns:x="urn:example" {ISO_NAMESPACES}>{}<gmd:identificationInfo><x:XX_Data gco:isoType="gmd:MD_DataIdentification">{}<x:more>kept</x:more></x:XX_Data></gmd:identificationInfo></x:XX_MD_Metadata>"#,
        string("fileIdentifier", "id-1"),
        nest("citation/CI_Citation", &string("title", "Soils")),
    );
    let expected = document
        .replace("x:XX_MD_Metadata", "gmd:MD_Metadata")
        .replace("x:XX_Data", "gmd:MD_DataIdentification");
    assert_eq!(served(&document), expected);
}
