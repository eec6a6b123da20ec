//! The exact output of each writer, and what each interface says that it offers.
//!
//! After an intended change, run the tests with `INSTA_UPDATE=always` and read the difference in `snapshots/`.

use isobroker_model::formats::{Detail, Format, ListWriter, write_record};
use isobroker_model::xml::XmlWriter;
use isobroker_model::{CoupledResource, Link, Operation, Record, ResourceType, Service};
use regex::Regex;

use crate::support::{Broker, Server};

fn rich_record() -> Record {
    serde_json::from_str(include_str!("../data/rich-record.json")).unwrap()
}

/// A service that operates on the rich record.
fn service_record() -> Record {
    let mut operation = Operation::default();
    operation.name = "GetCapabilities".to_owned();
    operation.endpoints.push(Link::to("https://example.org/wms"));
    let mut dataset = CoupledResource::default();
    dataset.identifier = Some(rich_record().identifier);
    let mut service = Service::default();
    service.kind = Some("view".to_owned());
    service.operations.push(operation);
    service.operates_on.push(dataset);

    let mut record = Record::default();
    record.identifier = "sample:wms".to_owned();
    record.title = "Sample map service".into();
    record.resource_type = Some(ResourceType::Service);
    record.service = Some(service);
    record.provenance = rich_record().provenance;
    record
}

/// The sample records have no date after 2024, so a later one is the time of the test.
fn without_clock(text: &str) -> String {
    let now = Regex::new(r"20(2[5-9]|[3-9]\d)-\d\d-\d\d(T[\d:.]+Z)?").unwrap();
    now.replace_all(text, "[now]").into_owned()
}

fn list(format: Format, records: &[Record]) -> String {
    let mut writer = ListWriter::new(format);
    let start: String = records.iter().map(|record| writer.push(record, None)).collect();
    without_clock(&(start + &writer.finish()))
}

#[test]
fn each_writer_gives_its_snapshot() {
    for format in Format::ALL.iter().copied().filter(|format| format.is_writable()) {
        let text = format!(
            "# The rich record and a service\n{}\n# The service alone\n{}\n# No record\n{}",
            list(format, &[rich_record(), service_record()]),
            list(format, &[service_record()]),
            list(format, &[]),
        );
        insta::assert_snapshot!(format!("writer_{format}"), text);
    }
}

#[test]
fn each_element_set_gives_its_snapshot() {
    let mut text = String::new();
    for format in [Format::Iso19139, Format::CswRecord] {
        for detail in [Detail::Brief, Detail::Summary] {
            let mut xml = XmlWriter::document().indented();
            write_record(&mut xml, &rich_record(), None, format, detail);
            text += &format!("# {format}, {detail:?}\n{}\n", xml.finish());
        }
    }
    insta::assert_snapshot!("element_sets", text);
}

/// The body of a reply, with a line for each tag or JSON object.
fn page(server: &Server, route: &str) -> String {
    let address = Regex::new(r"127\.0\.0\.1(:|%3A)\d+").unwrap();
    let body = server.get(route).body.replace("><", ">\n<").replace("},{", "},\n{");
    without_clock(&address.replace_all(&body, "[server]")).replace(env!("CARGO_PKG_VERSION"), "[version]")
}

#[test]
fn each_interface_offers_what_its_snapshot_shows() {
    let broker = Broker::with_source("records", "");
    broker.write("records/lakes.xml", list(Format::Iso19139, &[rich_record()]));
    assert_eq!(broker.harvest(), "1 added");
    let server = broker.serve(&[]);
    for (name, route) in [
        ("csw", "/csw?service=CSW&request=GetCapabilities"),
        ("opensearch", "/opensearch/description.xml"),
        ("oai_pmh", "/oai?verb=ListMetadataFormats"),
        ("ogc_api", "/ogcapi/conformance?f=json"),
    ] {
        insta::assert_snapshot!(format!("capabilities_{name}"), page(&server, route));
    }

    let identifier = rich_record().identifier;
    let mut links = String::new();
    for route in [
        "/?q=sample".to_owned(),
        format!("/page/item/{identifier}"),
        format!("/data/item/{identifier}?format=x"),
    ] {
        links += &format!("# {route}\n");
        links.extend(
            page(&server, &route)
                .split_inclusive('\n')
                .filter(|line| ["format=", "format: "].iter().any(|sign| line.contains(sign))),
        );
    }
    insta::assert_snapshot!("offered_downloads", links);
}
