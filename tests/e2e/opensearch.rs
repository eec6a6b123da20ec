//! The OpenSearch interface.

use serde_json::{Value, json};

use crate::support::records::{Sample, id, ids, sample, samples, varied};
use crate::support::{Broker, Server, assert_has, xml};

const PAPER: &str = "<CERIF xmlns='urn:xmlns:org:eurocris:cerif-1.6-2'>\
    <cfOrgUnit><cfOrgUnitId>1</cfOrgUnitId><cfName>Example Survey</cfName></cfOrgUnit>\
    <cfResPubl><cfResPublId>urn:sample:04</cfResPublId><cfTitle>Dunes</cfTitle>\
    <cfFedId><cfFedId>10.5555/dunes</cfFedId></cfFedId>\
    <cfOrgUnit_ResPubl><cfOrgUnitId>1</cfOrgUnitId><cfClassId>author</cfClassId></cfOrgUnit_ResPubl>\
    </cfResPubl></CERIF>";

/// The three varied records in the source `main`, and a paper with no place or time in `papers`.
fn catalogue() -> (Broker, Server) {
    let [first, second, third] = varied();
    let broker =
        Broker::with_folder(&[first, Sample { modified: "2022-01-01T00:00:00Z".into(), ..second }, third]);
    broker.write("papers.xml", PAPER);
    broker.configure(&(broker.read("isobroker.toml") + "[[source]]\nname = 'papers'\nurl = 'papers.xml'\n"));
    served(broker, &[])
}

fn served(broker: Broker, args: &[&str]) -> (Broker, Server) {
    broker.harvest();
    let server = broker.serve(args);
    (broker, server)
}

#[track_caller]
fn body(server: &Server, query: &str) -> String {
    let reply = server.get(&format!("/opensearch?{query}"));
    assert_eq!(reply.status, 200, "{query}: {}", reply.body);
    reply.body
}

#[track_caller]
fn found(server: &Server, query: &str) -> Vec<String> {
    xml::texts(&body(server, query), "identifier")
}

#[track_caller]
fn assert_finds(server: &Server, cases: &[(&str, &[usize])]) {
    for (query, numbers) in cases {
        let mut found = found(server, query);
        found.sort();
        assert_eq!(found, ids(numbers.iter().copied()), "{query}");
    }
}

#[test]
fn words_periods_and_fields_narrow_a_search() {
    let (_broker, server) = catalogue();
    assert_finds(
        &server,
        &[
            ("", &[1, 2, 3, 4]),
            ("q=&bbox={geo:box?}&start=%7Btime:start%3F%7D", &[1, 2, 3, 4]),
            ("q=ocean", &[2, 3]),
            ("Q=ocean&q=cote", &[3]),
            ("q=%22ocean+depth%22", &[3]),
            ("q=%22depth+ocean%22", &[]),
            ("start=2009", &[3]),
            ("end=2009-04", &[1, 2]),
            ("start=2001-12-31T12:00:00+01:00&end=2009-05", &[1, 2, 3]),
            ("source=papers", &[4]),
            ("source=papers,+main,", &[1, 2, 3, 4]),
            ("source=main&source=papers&q=dunes", &[4]),
            ("type=publication,patent", &[4]),
            ("organisation=ample+surv", &[4]),
            ("organisation=%25", &[]),
            ("uid=urn:sample:02", &[2]),
            ("uid=10.5555/dunes", &[4]),
        ],
    );
}

#[test]
fn areas_and_relations_narrow_a_search() {
    let (_broker, server) = catalogue();
    assert_finds(
        &server,
        &[
            ("bbox=6,46,7,47", &[1]),
            ("bbox=175,-15,-175,-12", &[2]),
            ("bbox=6,46,7,47&relation=intersects", &[1]),
            ("bbox=6,46,7,47&relation=covers", &[1]),
            ("bbox=6,46,7,47&relation=within", &[]),
            ("bbox=0,40,20,50&relation=within", &[1]),
            ("bbox=0,40,20,50&relation=contains", &[1]),
            ("bbox=0,40,20,50&relation=covers", &[]),
            ("bbox=0,40,20,50&relation=disjoint", &[2, 3]),
            ("geometry=POINT(46+6)", &[3]),
            ("geometry=POLYGON((0+40,20+40,20+60,0+40))", &[1]),
            ("geometry=POLYGON((0+44,8+60,0+60,0+44))", &[]),
            ("geometry=LINESTRING(185+-15,200+-15)", &[2]),
            ("lat=46&lon=6", &[1]),
            // One degree, 111 km, south of the box.
            ("lat=44&lon=6&radius=100000", &[]),
            ("lat=44&lon=6&radius=120000", &[1]),
            ("geometry=POINT(6+44)&radius=120000&relation=disjoint", &[2, 3]),
            ("lat=44&lon=6&radius=120000&relation=within", &[]),
            ("lat=44&lon=6&radius=900000&relation=within", &[1]),
        ],
    );
}

#[test]
fn results_are_sorted() {
    let (_broker, server) = catalogue();
    let cases: [(&str, &[usize]); 7] = [
        ("sort=title", &[1, 3, 4, 2]),
        ("sort=-title", &[2, 4, 3, 1]),
        ("sort=title:desc", &[2, 4, 3, 1]),
        ("sort=-source,title", &[4, 1, 3, 2]),
        ("source=main&sort=-modified,date", &[2, 1, 3]),
        ("source=main&sort=-start", &[3, 1, 2]),
        ("source=main&sort=end,-title", &[2, 1, 3]),
    ];
    for (query, numbers) in cases {
        assert_eq!(found(&server, query), ids(numbers.iter().copied()), "{query}");
    }
}

#[test]
fn pages_link_to_each_other_below_the_base_url() {
    let base = "https://example.org/broker/opensearch";
    let (_broker, server) =
        served(Broker::with_folder(&samples(5)), &["--base-url", "https://example.org/broker"]);
    let reply = server.get("/opensearch?q=sample&startPage=2&count=2");

    assert_eq!(xml::texts(&reply.body, "identifier"), ids([3, 4]));
    for (header, element, value) in [
        ("X-Total-Count", "totalResults", "5"),
        ("X-Start-Index", "startIndex", "3"),
        ("X-Items-Per-Page", "itemsPerPage", "2"),
    ] {
        assert_eq!(reply.header(header), Some(value));
        assert_eq!(xml::texts(&reply.body, element), [value]);
    }
    for (rel, start) in [("self", 3), ("first", 1), ("previous", 1), ("next", 5), ("last", 5)] {
        let url = format!("{base}?q=sample&startIndex={start}&count=2");
        assert_has(reply.header("Link").unwrap(), &format!("<{url}>; rel=\"{rel}\""));
        assert_has(&reply.body, &format!("rel=\"{rel}\" href=\"{}\"", url.replace('&', "&amp;")));
    }
    assert!(!reply.body.contains(&server.address));
    let description = server.get("/opensearch/description.xml").body;
    assert!(
        xml::attribute(&description, "Url", "template").starts_with(&format!("{base}?q={{searchTerms?}}"))
    );

    for (query, numbers) in
        [("startIndex=5&count=2", 5..6), ("startIndex=99999999999999999999", 0..0), ("count=0", 0..0)]
    {
        let reply = server.get(&format!("/opensearch?{query}"));
        assert_eq!(xml::texts(&reply.body, "identifier"), ids(numbers), "{query}");
        assert_eq!(reply.header("X-Total-Count"), Some("5"));
        assert!(!reply.header("Link").unwrap().contains("rel=\"next\""), "{query}");
    }
    assert_eq!(server.get("/opensearch?count=5000").header("X-Items-Per-Page"), Some("1000"));
}

#[test]
fn each_format_has_its_template_its_type_and_the_totals() {
    let (_broker, server) = catalogue();
    let description = server.get("/opensearch/description.xml").body;
    for (format, media_type, record) in [
        ("atom", "application/atom+xml", "entry"),
        ("cerif", "application/cerif+xml", "cfResProd"),
        ("cerif-openaire", "application/cerif-openaire+xml", "Product"),
        ("iso19139", "application/vnd.iso.19139+xml", "MD_Metadata"),
        ("csw-record", "application/xml", "Record"),
        ("oai-dc", "application/dc+xml", "dc"),
    ] {
        assert_has(&description, &format!("format={format}\""));
        let reply = server.get(&format!("/opensearch?q=ocean&count=1&format={format}"));
        assert!(reply.header("Content-Type").unwrap().starts_with(media_type), "{format}");
        assert_eq!(reply.header("X-Total-Count"), Some("2"));
        assert_has(reply.header("Link").unwrap(), &format!("format={format}&startIndex=2"));
        assert_eq!(xml::texts(&reply.body, record).len(), 1, "{format}");
        assert!(xml::texts(&body(&server, &format!("q=absent&format={format}")), record).is_empty());
    }
}

#[test]
fn a_box_across_the_antimeridian_is_whole_in_georss_and_cut_in_geojson() {
    let (_broker, server) = catalogue();
    assert_eq!(xml::texts(&body(&server, "q=pacific"), "box"), ["-20 170 -10 -170"]);

    let page: Value = serde_json::from_str(&body(&server, "sort=-title&count=2&format=geojson")).unwrap();
    let [pacific, paper] = [0, 1].map(|place| &page["features"][place]);
    assert_eq!((&page["numberMatched"], &page["numberReturned"]), (&json!(4), &json!(2)));
    assert_eq!(pacific["id"], id(2));
    assert_eq!(pacific["bbox"], json!([170.0, -20.0, -170.0, -10.0]));
    assert_eq!(pacific["geometry"]["type"], "MultiPolygon");
    assert_eq!(paper.get("geometry"), Some(&Value::Null));
}

#[test]
fn a_bad_parameter_is_a_400_that_names_it() {
    let (_broker, server) = catalogue();
    for (query, name) in [
        ("bbox=1,2,3", "bbox"),
        ("bbox=0,100,1,101", "bbox"),
        ("bbox=NaN,0,1,1", "bbox"),
        ("bbox=0,0,1,1&bbox=2,2,3,3", "bbox"),
        ("geometry=POLYGON((1+2", "geometry"),
        ("lat=91&lon=0", "lat"),
        ("lat=1", "lon"),
        ("radius=5", "radius"),
        ("lat=1&lon=1&radius=-5", "radius"),
        ("relation=near", "relation"),
        ("lat=1&lon=1&radius=5&relation=covers", "relation"),
        ("start=yesterday", "start"),
        ("end=2009-13-45", "end"),
        ("start=2010&end=2009", "start"),
        ("sort=colour", "sort"),
        ("startIndex=0", "startIndex"),
        ("startPage=x", "startPage"),
        ("count=-1", "count"),
        ("format=pdf", "format"),
        ("bbbox=0,0,1,1", "bbbox"),
    ] {
        let reply = server.get(&format!("/opensearch?{query}"));
        assert_eq!(reply.status, 400, "{query}");
        assert_has(&reply.body, &format!("The parameter `{name}`"));
    }
}

#[test]
fn markup_in_a_record_or_a_question_stays_text() {
    let title = r#"<script>"a" & b</script> ]]>"#;
    let escaped = title.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let (_broker, server) = served(Broker::with_folder(&[Sample { title: escaped, ..sample(1) }]), &[]);

    for (format, element) in [("atom", "title"), ("cerif", "cfName"), ("cerif-openaire", "Name")] {
        let texts = xml::texts(&body(&server, &format!("format={format}")), element);
        assert!(texts.iter().any(|text| text == title), "{texts:?}");
    }
    let page: Value = serde_json::from_str(&body(&server, "format=geojson")).unwrap();
    assert_eq!(page["features"][0]["properties"]["title"], title);

    let reply = server.get("/opensearch?q=%22%3E%3Cscript%3E%00%0D%0AX-Sample:+1");
    assert_has(&xml::attribute(&reply.body, "Query", "searchTerms"), "\"><script>");
    assert_eq!(reply.header("X-Sample"), None);
    assert_has(reply.header("Link").unwrap(), "%0D%0A");
    assert!(server.get("/opensearch?%3Cb%3E=1").header("Content-Type").unwrap().starts_with("text/plain"));
}
