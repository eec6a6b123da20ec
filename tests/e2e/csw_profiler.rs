//! The CSW that the broker serves.

use crate::support::records::{CSW, GMD, ids, varied};
use crate::support::{Broker, Server, assert_has, xml};

const CALL: &str = "/csw?service=CSW&version=2.0.2";

fn serving() -> (Broker, Server) {
    let broker = Broker::with_folder(&varied());
    let server = broker.serve(&[]);
    server.wait_for_records(3);
    (broker, server)
}

fn get_records(server: &Server, parameters: &str) -> String {
    server
        .get(&format!("{CALL}&request=GetRecords&typeNames=csw:Record&resultType=results&{parameters}"))
        .body
}

fn filtered(server: &Server, filter: &str) -> Vec<String> {
    let request = format!(
        r#"<csw:GetRecords xmlns:csw="{CSW}" xmlns="http://www.opengis.net/ogc" xmlns:gml="http://www.opengis.net/gml"
  service="CSW" version="2.0.2" resultType="results"><csw:Query typeNames="csw:Record">
<csw:ElementSetName>brief</csw:ElementSetName><csw:Constraint version="1.1.0"><Filter>{filter}</Filter></csw:Constraint>
<SortBy><SortProperty><PropertyName>dc:identifier</PropertyName></SortProperty></SortBy></csw:Query></csw:GetRecords>"#
    );
    let reply = server.post_xml("/csw", &request).body;
    assert_has(&reply, "SearchResults");
    xml::texts(&reply, "identifier")
}

#[test]
fn each_element_set_comes_in_both_schemas() {
    let (_broker, server) = serving();
    for (set, element) in [("brief", "BriefRecord"), ("summary", "SummaryRecord"), ("full", "Record")] {
        assert_eq!(xml::texts(&get_records(&server, &format!("elementSetName={set}")), element).len(), 3);
        let iso =
            get_records(&server, &format!("elementSetName={set}&outputSchema={GMD}&sortBy=dc:identifier"));
        assert_eq!(xml::texts(&iso, "fileIdentifier"), ids(1..=3));
        assert_eq!(xml::texts(&iso, "abstract").concat().is_empty(), set == "brief");
    }
}

#[test]
fn records_are_got_by_identifier() {
    let (_broker, server) = serving();
    let by_get = server.get(&format!("{CALL}&request=GetRecordById&id=urn:sample:01,unknown,urn:sample:03"));
    assert_has(by_get.header("Content-Type").unwrap(), "xml");
    assert_eq!(xml::texts(&by_get.body, "identifier"), ids([1, 3]));
    let request = format!(
        r#"<GetRecordById xmlns="{CSW}" service="CSW" version="2.0.2" outputSchema="{GMD}"><Id>urn:sample:02</Id></GetRecordById>"#
    );
    assert_eq!(xml::texts(&server.post_xml("/csw", &request).body, "fileIdentifier"), ids([2]));
}

#[test]
fn pages_are_sorted_and_next_record_is_zero_only_at_the_end() {
    let (_broker, server) = serving();
    for (start, found, next) in
        [(1, ids([2, 3]), "3"), (2, ids([3, 1]), "0"), (3, ids([1]), "0"), (9, ids([]), "0")]
    {
        let page = get_records(&server, &format!("sortBy=dc:title:D&maxRecords=2&startPosition={start}"));
        assert_eq!(xml::texts(&page, "identifier"), found);
        assert_eq!(xml::attribute(&page, "SearchResults", "nextRecord"), next);
        assert_eq!(xml::attribute(&page, "SearchResults", "numberOfRecordsMatched"), "3");
    }
}

#[test]
fn like_and_equality_test_the_whole_value() {
    let (_broker, server) = serving();
    let like = |property: &str, wildcard: &str, pattern: &str| {
        format!(
            r#"<PropertyIsLike wildCard="{wildcard}" singleChar="?" escapeChar=""><PropertyName>{property}</PropertyName><Literal>{pattern}</Literal></PropertyIsLike>"#
        )
    };
    let title = |title: &str| {
        format!(
            "<PropertyIsEqualTo><PropertyName>dc:title</PropertyName><Literal>{title}</Literal></PropertyIsEqualTo>"
        )
    };
    for (filter, found) in [
        (like("dc:title", "%", "%ocean chloro%"), ids([2])),
        (like("dc:title", "*", "COT? *"), ids([3])),
        (like("dc:title", "%", "ocean"), ids([])),
        (like("csw:AnyText", "%", "ocean"), ids([2, 3])),
        (title("Alpine"), ids([])),
        (format!("<Not>{}</Not>", title("Alpine glaciers")), ids([2, 3])),
        (format!("<Or>{}{}</Or>", title("Alpine glaciers"), like("dc:title", "%", "%depth")), ids([1, 3])),
    ] {
        assert_eq!(filtered(&server, &filter), found, "{filter}");
    }
}

#[test]
fn boxes_follow_their_axis_order_and_cross_the_antimeridian() {
    let (_broker, server) = serving();
    const CRS84: &str = r#"srsName="urn:ogc:def:crs:OGC:1.3:CRS84""#;
    for (system, lower, upper, found) in [
        ("", "46 6", "47 7", 1),
        (r#"srsName="urn:ogc:def:crs:EPSG::4326""#, "46 6", "47 7", 1),
        (r#"srsName="urn:x-ogc:def:crs:EPSG:6.11:4326""#, "46 6", "47 7", 1),
        (CRS84, "46 6", "47 7", 3),
        (CRS84, "175 -60", "-175 60", 2),
        (CRS84, "0 -60", "20 60", 1),
    ] {
        let filter = format!(
            "<BBOX><PropertyName>ows:BoundingBox</PropertyName><gml:Envelope {system}>\
             <gml:lowerCorner>{lower}</gml:lowerCorner><gml:upperCorner>{upper}</gml:upperCorner></gml:Envelope></BBOX>"
        );
        assert_eq!(filtered(&server, &filter), ids([found]), "{filter}");
    }
}

#[test]
fn faulty_requests_get_exception_reports() {
    let broker = Broker::new();
    let server = broker.serve(&[]);
    for (parameters, code) in [
        ("", "MissingParameterValue"),
        ("request=Dance", "OperationNotSupported"),
        ("request=GetRecordById", "MissingParameterValue"),
        ("request=GetCapabilities&acceptVersions=9.9.9", "VersionNegotiationFailed"),
        ("request=GetRecords&typeNames=csw:Record&maxRecords=-1", "InvalidParameterValue"),
        ("request=GetRecords&typeNames=csw:Record&outputSchema=other", "InvalidParameterValue"),
        ("request=GetRecords&typeNames=csw:Record&sortBy=colour", "InvalidParameterValue"),
    ] {
        let report = server.get(&format!("{CALL}&{parameters}")).body;
        assert_eq!(xml::attribute(&report, "Exception", "exceptionCode"), code, "{parameters}");
    }
    assert_eq!(
        xml::attribute(&server.post_xml("/csw", "<a><b").body, "Exception", "exceptionCode"),
        "NoApplicableCode"
    );
}
