//! OpenSearch, OGC API Records, STAC, OGC services and THREDDS as sources.

use serde_json::{Value, json};

use crate::support::records::{ids, samples};
use crate::support::{Broker, Mock, Reply, Request};

/// Adds a source by detection, harvests it, and returns its records by title.
fn harvested(url: &str, kind: &str) -> (Broker, impl Fn(&str) -> Value + use<>) {
    let broker = Broker::new();
    broker.run(&["add", url, "--name", "main"]).exits(0).says(&format!("({kind})"));
    broker.harvest();
    let all: Value = serde_json::from_str(&broker.run(&["export", "--to", "geojson"]).stdout).unwrap();
    let titled = move |title: &str| {
        let found = all["features"].as_array().unwrap().iter().find(|it| it["properties"]["title"] == title);
        found.unwrap_or_else(|| panic!("no {title} in {all}")).clone()
    };
    (broker, titled)
}

#[test]
fn another_broker_is_harvested_by_opensearch_and_by_ogc_api() {
    let upstream = Broker::with_folder(&samples(7));
    let server = upstream.serve(&[]);
    server.wait_for_records(7);
    for (path, kind) in [
        ("/opensearch", "opensearch"),
        ("/ogcapi", "ogc-records"),
        ("/ogcapi/collections/main", "ogc-records"),
    ] {
        let (broker, titled) = harvested(&format!("http://{}{path}", server.address), kind);
        assert_eq!(titled("Sample 3")["bbox"], json!([5.0, 45.0, 10.0, 48.0]));
        assert_eq!(titled("Sample 3")["time"]["interval"], json!(["2001-01-01", "2001-12-31"]));
        broker.configure(&(broker.read("isobroker.toml") + "page_size = 3"));
        assert_eq!(broker.run(&["harvest"]).exits(0).counts(), "7 unchanged");
        assert_eq!(broker.search(&[]), ids(1..=7));
    }
}

fn rss(request: &Request, last_page: usize) -> Reply {
    let Some(page) = request.parameter("p") else {
        let template = "/find?p={startPage}&amp;q={searchTerms}&amp;b={g:box?}&amp;l={language}";
        return Reply::ok(format!(
            "<OpenSearchDescription xmlns='http://a9.com/-/spec/opensearch/1.1/' xmlns:g='http://a9.com/-/opensearch/extensions/geo/1.0/'>\
             <Url type='application/atom+xml' template='/x?key={{key}}'/><Url type='application/rss+xml' pageOffset='0' template='{template}'/></OpenSearchDescription>"
        ));
    };
    assert!(request.target.ends_with("&q=&l=*"), "{}", request.target);
    let places = [
        "<georss:point>45 5</georss:point>",
        "<georss:polygon>0 0 0 4 3 0</georss:polygon>",
        "<geo:lat>1</geo:lat><geo:long>2</geo:long>",
    ];
    let page: usize = page.parse().unwrap();
    let item = places.get(page).filter(|_| page <= last_page).map(|place| {
        format!("<item><guid>n{page}</guid><title>Item {page}</title><description>&lt;p>Some &lt;b>ice&lt;/b></description><pubDate>Tue, 02 Jan 2024 10:00:00 GMT</pubDate>{place}</item>")
    });
    let namespaces = "xmlns:georss='http://www.georss.org/georss' xmlns:geo='http://www.w3.org/2003/01/geo/wgs84_pos#' xmlns:os='http://a9.com/-/spec/opensearch/1.1/'";
    Reply::ok(format!(
        "<rss {namespaces}><channel><os:totalResults>3</os:totalResults>{}</channel></rss>",
        item.unwrap_or_default()
    ))
}

#[test]
fn rss_is_paged_by_its_template_and_a_short_list_deletes_nothing() {
    let mock = Mock::start(|request| rss(request, 2));
    let (broker, titled) = harvested(&mock.url("/"), "opensearch");
    let first = titled("Item 0");
    assert_eq!((&first["id"], &first["properties"]["description"]), (&json!("main:n0"), &json!("Some ice")));
    assert_eq!(first["properties"]["published"], "2024-01-02T10:00:00Z");
    let boxes = ["Item 0", "Item 1", "Item 2"].map(|title| titled(title)["bbox"].clone());
    assert_eq!(
        boxes,
        [json!([5.0, 45.0, 5.0, 45.0]), json!([0.0, 0.0, 4.0, 3.0]), json!([2.0, 1.0, 2.0, 1.0])]
    );
    mock.answer(|request| rss(request, 1));
    broker.run(&["harvest"]).exits(1).says("matches 3 records and gave 2").says("0 deleted");
}

#[test]
fn stac_collections_are_found_through_an_api_and_through_files() {
    let collection = |id: &str| {
        json!({
            "type": "Collection", "stac_version": "1.0.0", "id": id, "description": "Sample", "license": "CC-BY-4.0", "links": [],
            "providers": [{ "name": "Example Survey", "roles": ["producer"] }],
            "extent": { "spatial": { "bbox": [[170, -5, -170, 5], [171, 0, 172, 1]] }, "temporal": { "interval": [["2015-06-23T00:00:00Z", null]] } },
        })
    };
    let link = |rel: &str, href: &str| json!([{ "rel": rel, "href": href }]);
    let mock = Mock::start(move |request| {
        let document = match request.target.as_str() {
            "/api" => json!({ "links": link("data", "/api/collections") }),
            "/api/collections" => {
                json!({ "collections": [collection("one")], "links": link("next", "?page=2") })
            }
            "/api/collections?page=2" => json!({ "collections": [collection("two")], "links": [] }),
            "/files/catalog.json" => {
                json!({ "type": "Catalog", "stac_version": "1.0.0", "id": "root", "description": "Sample", "links": link("child", "./a/catalog.json") })
            }
            "/files/a/catalog.json" => json!({ "stac_version": "1.0.0", "links": link("child", "two.json") }),
            "/files/a/two.json" => collection("two"),
            _ => return Reply::status(404),
        };
        Reply::ok(document.to_string())
    });
    for (path, count) in [("/api", 2), ("/files/catalog.json", 1)] {
        let (broker, titled) = harvested(&mock.url(path), "ogc-records");
        let two = titled("two");
        assert_eq!(
            (&two["bbox"], &two["time"]["interval"]),
            (&json!([170.0, -5.0, -170.0, 5.0]), &json!(["2015-06-23T00:00:00Z", ".."]))
        );
        assert_eq!(
            (&two["properties"]["rights"], &two["properties"]["contacts"][0]["organization"]),
            (&json!("CC-BY-4.0"), &json!("Example Survey"))
        );
        assert_eq!(broker.search(&[]).len(), count);
    }
}

fn services(request: &Request, has_wfs: bool) -> Reply {
    match request.parameter("service").as_deref() {
        Some("WMS") => Reply::ok(
            "<WMS_Capabilities version='1.3.0'><Service><Title>Maps</Title></Service><Capability>\
             <Layer><Title>Group</Title><BoundingBox CRS='EPSG:4326' minx='45' miny='5' maxx='48' maxy='10'/>\
             <Dimension name='time'>2001/2005/P1Y,2009</Dimension>\
             <Layer><Name>a</Name><Title>Inheriting</Title></Layer>\
             <Layer><Name>b</Name><LatLonBoundingBox minx='50' miny='1' maxx='51' maxy='2'/></Layer></Layer></Capability></WMS_Capabilities>",
        ),
        Some("WFS") if has_wfs => Reply::ok(
            "<WFS_Capabilities version='2.0.0'><FeatureTypeList><FeatureType><Name>a</Name></FeatureType></FeatureTypeList></WFS_Capabilities>",
        ),
        _ => Reply::ok(
            "<ServiceExceptionReport><ServiceException>No</ServiceException></ServiceExceptionReport>",
        ),
    }
}

#[test]
fn layers_inherit_their_extent_and_are_coupled_to_their_service() {
    let mock = Mock::start(|request| services(request, true));
    let (broker, titled) = harvested(&mock.url("/maps?map=sample"), "ogc-service");
    let layer = titled("Inheriting");
    assert_eq!(
        (&layer["bbox"], &layer["time"]["interval"]),
        (&json!([5.0, 45.0, 10.0, 48.0]), &json!(["2001", "2009"]))
    );
    assert_eq!(titled("b")["bbox"], json!([50.0, 1.0, 51.0, 2.0]));
    assert_eq!(titled("Maps")["bbox"], json!([5.0, 1.0, 51.0, 48.0]));
    broker
        .run(&["search", "Maps", "--format", "iso19139"])
        .says(&format!("uuidref=\"{}\"", layer["id"].as_str().unwrap()));
    assert_eq!(broker.harvest(), "5 unchanged");
    mock.answer(|request| services(request, false));
    broker.run(&["harvest", "--full"]).exits(1).says("0 deleted");
}

fn thredds(request: &Request) -> Reply {
    let content = match request.path() {
        "/thredds/catalog.xml" => {
            "<dataset name='Model' ID='model'><metadata inherited='true'><serviceName>all</serviceName>\
             <documentation type='summary'>A sample model.</documentation>\
             <geospatialCoverage><northsouth><start>10</start><size>-20</size></northsouth><eastwest><start>170</start><size>20</size></eastwest></geospatialCoverage>\
             </metadata><keyword>not inherited</keyword><catalogRef xlink:href='runs/catalog.xml' xlink:title='Runs'/></dataset>"
        }
        "/thredds/runs/catalog.xml" => {
            "<dataset name='runs'><dataset name='Run 1' urlPath='m/1.nc'>\
             <timeCoverage><start>2020-01-01</start><duration>2 days</duration></timeCoverage></dataset></dataset>\
             <catalogRef xlink:href='../catalog.xml'/>"
        }
        _ => return Reply::status(404),
    };
    let services = "<service name='all' serviceType='Compound' base=''><service name='h' serviceType='HTTPServer' base='/thredds/fileServer/'/></service>";
    Reply::ok(format!(
        "<catalog xmlns='http://www.unidata.ucar.edu/namespaces/thredds/InvCatalog/v1.0' xmlns:xlink='http://www.w3.org/1999/xlink'>{services}{content}</catalog>"
    ))
}

#[test]
fn thredds_references_are_followed_and_metadata_is_inherited() {
    let mock = Mock::start(thredds);
    let (broker, titled) = harvested(&mock.url("/thredds/catalog.html"), "thredds");
    let run = titled("Run 1");
    assert_eq!(
        (&run["bbox"], &run["properties"]["description"]),
        (&json!([170.0, -10.0, -170.0, 10.0]), &json!("A sample model."))
    );
    assert_eq!(run["time"]["interval"], json!(["2020-01-01", "2020-01-03T00:00:00Z"]));
    assert_eq!(
        (&run["links"][0]["href"], &run["properties"]["keywords"]),
        (&json!(mock.url("/thredds/fileServer/m/1.nc")), &Value::Null)
    );
    assert_eq!(broker.harvest(), "2 unchanged");
    mock.answer(
        |request| if request.path().contains("runs") { Reply::status(500) } else { thredds(request) },
    );
    broker.run(&["harvest", "--allow-shrink"]).exits(1).says("0 deleted").says("runs/catalog.xml");
}
