//! What a source sends cannot steer a terminal or forge a line of the log.

use serde_json::Value;

use crate::support::records::{Sample, oai_reply, sample};
use crate::support::{Broker, assert_has, wait_until};

const FORMATS: [&str; 14] = [
    "iso19139",
    "csw-record",
    "oai-dc",
    "cerif",
    "cerif-openaire",
    "atom",
    "geojson",
    "dcat-json",
    "turtle",
    "rdfxml",
    "ntriples",
    "nquads",
    "jsonld",
    "bibtex",
];

#[track_caller]
fn assert_harmless(text: &str) {
    assert!(!text.contains(|c: char| c.is_control() && !matches!(c, '\t' | '\n')), "{text:?}");
}

/// An ISO record with control characters in text, CDATA, a comment and an attribute, and with CR in a tag.
fn steering_record() -> String {
    let title = "a\u{9b}2J<![CDATA[<!--\u{9b}1m]]><!-- <![CDATA[ \u{9d} -->\u{7f}\u{85}z";
    Sample { title: title.to_owned(), ..sample(1) }
        .iso()
        .replace("Made up", "Made\u{9b}31m<![CDATA[\u{90}]]>\r\nup")
        .replace("<citation>", "<citation\r\nid='\u{9b}'\r>")
}

fn steering_broker() -> Broker {
    let broker = Broker::with_source("records", "");
    broker.write("records/1.xml", steering_record());
    broker
}

/// The texts and the values of attributes, as a parser reads them.
fn xml_content(xml: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap_or_else(|error| panic!("{error} in:\n{xml}"));
    let texts = document.descendants().filter(|node| node.is_text()).filter_map(|node| node.text());
    let values = document.descendants().flat_map(|node| node.attributes()).map(|attribute| attribute.value());
    texts.chain(values).map(str::to_owned).collect()
}

#[test]
fn no_format_prints_a_control_character_and_each_still_reads_the_same() {
    let broker = steering_broker();
    broker.harvest();
    for format in FORMATS {
        let printed = broker.run(&["export", "--to", format]).exits(0).stdout;
        assert_harmless(&printed);
        assert_harmless(&broker.run(&["search", "--format", format]).exits(0).stdout);
        assert_harmless(&broker.run(&["convert", "--to", format, "records"]).exits(0).stdout);
        if format != "bibtex" {
            broker.write("printed", printed);
            let again = broker.run(&["convert", "--to", "geojson", "printed"]).exits(0).stdout;
            assert_has(&again, "Made\\u009B31m\\u0090");
        }
    }
}

#[test]
fn a_printed_original_means_what_was_harvested() {
    let broker = steering_broker();
    broker.harvest();
    let printed = broker.run(&["export", "--to", "iso19139"]).exits(0).stdout;
    assert_eq!(xml_content(&printed), xml_content(&steering_record()));
}

const FORGING_NAME: &str = "a\nERROR forged\r\u{1b}[2J\u{9b}\u{2028}.xml";

#[cfg(unix)]
#[test]
fn json_reports_escape_control_characters() {
    let broker = steering_broker();
    broker.write(&format!("records/{FORGING_NAME}"), "<broken");
    assert_harmless(&broker.run(&["harvest"]).exits(0).stderr);
    let printed = broker.run(&["status", "--json"]).exits(0).stdout;
    assert_harmless(&printed);
    assert_has(&serde_json::from_str::<Value>(&printed).unwrap().to_string(), "[2J\u{9b}");
}

#[cfg(unix)]
#[test]
fn a_line_break_in_a_name_or_an_identifier_forges_no_log_line() {
    for format in ["text", "json"] {
        let broker = Broker::with_source("records", "").with_variable("ISOBROKER_LOG_FORMAT", format);
        broker.write(&format!("records/{FORGING_NAME}"), "<broken");
        let record =
            "<header><identifier>b\nERROR forged</identifier></header><metadata><unknown/></metadata>";
        broker.write(
            "records/b.xml",
            oai_reply(&format!("<ListRecords><record>{record}</record></ListRecords>")),
        );
        let mut server = broker.serve(&[]);
        wait_until("the harvest is logged", || server.log().contains("harvested"));
        let log = server.terminate().stderr;
        assert_harmless(&log);
        assert_has(&log, "record b\\nERROR forged");
        assert!(!log.contains("\nERROR forged") && !log.contains('\u{2028}'), "{log}");
        if format == "json" {
            let events = log.lines().filter(|line| line.starts_with('{'));
            let events: Vec<Value> = events.map(|line| serde_json::from_str(line).unwrap()).collect();
            assert!(events.iter().any(|event| event["item"] == FORGING_NAME), "{log}");
        }
    }
}
