//! Records inside CSW and OAI-PMH replies.

use isobroker_model::Limits;
use isobroker_model::formats::Parts;

use crate::support::{ISO_NAMESPACES, iso, read, read_all};

fn outcomes(document: &str) -> Vec<String> {
    read_all(document)
        .into_iter()
        .map(|part| part.map_or_else(|error| error, |mapped| mapped.record.identifier))
        .collect()
}

fn oai(content: &str) -> String {
    format!(
        r#"<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:dc="http://purl.org/dc/elements/1.1/"><responseDate>2024-01-02T03:04:05Z</responseDate>{content}</OAI-PMH>"#
    )
}

fn oai_record(identifier: &str, metadata: &str) -> String {
    format!(
        "<record><header><identifier>{identifier}</identifier><datestamp>2020-05-06</datestamp></header><metadata>{metadata}</metadata></record>"
    )
}

#[test]
fn a_bad_record_spoils_no_neighbour() {
    let records = [
        iso("a", "", ""),
        iso("<b>", "", "").replace("id-1", "id-2"),
        "<other/>".to_owned(),
        iso("c", "", "").replace("id-1", "id-3"),
    ];
    let found = outcomes(&format!(
        "<GetRecordsResponse><SearchResults>{}</SearchResults></GetRecordsResponse>",
        records.concat()
    ));
    assert_eq!((found[0].as_str(), found[3].as_str()), ("id-1", "id-3"));
    assert!(found[1].starts_with("record id-2: it is not well-formed"));
    assert_eq!(found[2], "the record at line 1: <other> is not a format that is read");
}

#[test]
fn a_record_takes_the_namespaces_that_it_needs_from_its_envelope() {
    let bare = iso("a", "", "").replace(ISO_NAMESPACES, "");
    let mapped = read(format!(
        r#"<GetRecordByIdResponse xmlns="urn:example" {ISO_NAMESPACES}>{bare}</GetRecordByIdResponse>"#
    ));
    let original = mapped.original.as_str();
    assert!(
        original.contains("xmlns:gco=")
            && !original.contains("xmlns:gml=")
            && !original.contains("urn:example")
    );
    assert!(mapped.warnings.is_empty());
}

#[test]
fn an_oai_list_gives_records_deletions_and_its_token() {
    let list = [
        oai_record("oai:example.org:1", "<qualified><dc:title>a</dc:title></qualified>"),
        oai_record("7", "<dc:dc><dc:title>b</dc:title></dc:dc>"),
        oai_record("oai:example.org:3", &iso("c", "", "")),
        oai_record("oai:example.org:4", "<q><dc:title>never closed</dc:title>"),
        r#"<record><header status="deleted"><identifier>oai:example.org:5</identifier></header></record>"#
            .to_owned(),
        r#"<resumptionToken completeListSize="9">a&amp;b</resumptionToken>"#.to_owned(),
    ];
    let reply = oai(&format!("<ListRecords>{}</ListRecords>", list.concat()));
    let found = outcomes(&reply);
    assert_eq!(found[..3], ["oai:example.org:1", "test:7", "id-1"]);
    assert!(found[3].starts_with("record oai:example.org:4: "), "{}", found[3]);
    assert_eq!(found[4..], ["header oai:example.org:5, deleted: true"]);
    assert_eq!(read_all(&reply).remove(0).unwrap().record.modified.unwrap().to_string(), "2020-05-06");

    let mut parts = Parts::new(reply.as_bytes(), Limits::default()).unwrap();
    parts.by_ref().for_each(drop);
    assert_eq!(
        (parts.envelope().resumption_token.as_deref(), parts.envelope().total),
        (Some("a&b"), Some(9))
    );
}

#[test]
fn errors_are_errors_but_an_empty_list_is_an_answer() {
    assert!(outcomes(&oai(r#"<error code="noRecordsMatch"/>"#)).is_empty());
    assert!(outcomes("<GetRecordsResponse><SearchResults/></GetRecordsResponse>").is_empty());
    assert_eq!(outcomes(&oai(r#"<error code="badVerb">No.</error>"#)), ["the server reports badVerb: No."]);
    let report = r#"<ExceptionReport><Exception exceptionCode="X"><ExceptionText>Down</ExceptionText></Exception></ExceptionReport>"#;
    assert_eq!(outcomes(report), ["the server reports X: Down"]);
}

#[test]
fn a_reply_that_is_cut_short_gives_its_records_and_then_an_error() {
    let found = outcomes(&format!("<GetRecordsResponse><SearchResults>{}", iso("a", "", "")));
    assert_eq!(found, ["id-1", "it is cut short at line 1, inside <SearchResults>"]);
}
