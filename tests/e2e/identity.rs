//! Records that share a local identifier all arrive, and an identifier that was issued stays.

use serde_json::json;

use crate::support::records::sample;
use crate::support::{Broker, Mock, Reply, Request, sites};

/// Each collection has one record, with the identifier 1.
fn collections(names: &'static [&'static str]) -> impl FnMut(&Request) -> Reply + Send {
    move |request| {
        let collection = |name| json!({ "id": name, "itemType": ["Record"], "links": [{ "rel": "items", "href": format!("/{name}") }] });
        let document = match &request.path()[1..] {
            "collections" => json!({ "collections": names.iter().map(collection).collect::<Vec<_>>() }),
            name if names.contains(&name) => {
                json!({ "type": "FeatureCollection", "features": [sites::feature("1", name)] })
            }
            _ => return Reply::status(404),
        };
        Reply::ok(document.to_string())
    }
}

#[test]
fn two_collections_may_share_an_identifier_and_each_record_keeps_its_own() {
    let mock = Mock::start(collections(&["roads", "rivers"]));
    let broker = Broker::with_source(&mock.url("/collections"), "type = 'ogc-records'");
    assert_eq!(broker.harvest(), "2 added");
    mock.answer(collections(&["lakes", "rivers", "roads"]));
    assert_eq!(broker.harvest(), "1 added, 2 unchanged");
    mock.answer(collections(&["lakes", "rivers"]));
    assert_eq!(broker.harvest(), "2 unchanged, 1 deleted");
    assert_eq!(broker.search(&[]), ["main:lakes/1", "main:rivers/1"]);
}

#[test]
fn two_feed_items_may_share_an_identifier() {
    let feed = |titles: [&'static str; 2]| {
        let items = titles.map(|it| {
            format!("<item><guid>1</guid><title>{it}</title><link>https://example.org/{it}</link></item>")
        });
        move |_: &Request| Reply::ok(format!("<rss><channel>{}</channel></rss>", items.concat()))
    };
    let mock = Mock::start(feed(["Roads", "Rivers"]));
    let broker = Broker::with_source(&mock.url("/rss"), "type = 'opensearch'");
    assert_eq!(broker.harvest(), "2 added");
    mock.answer(feed(["Rivers", "Roads"]));
    assert_eq!(broker.harvest(), "2 unchanged");
    assert_eq!(broker.search(&["Roads"]), ["main:1"]);
}

/// Two catalogues, each with a dataset whose `ID` is 1.
fn thredds(request: &Request) -> Reply {
    let content = match request.path().rsplit('/').nth(1).unwrap() {
        name @ ("a" | "b") => {
            format!("<dataset name='Run {name}' ID='1' urlPath='{name}/1.nc' serviceName='h'/>")
        }
        _ => "<catalogRef xlink:href='a/catalog.xml'/><catalogRef xlink:href='b/catalog.xml'/>".to_owned(),
    };
    Reply::ok(format!(
        "<catalog xmlns='http://www.unidata.ucar.edu/namespaces/thredds/InvCatalog/v1.0' xmlns:xlink='http://www.w3.org/1999/xlink'>\
         <service name='h' serviceType='HTTPServer' base='/files/'/>{content}</catalog>"
    ))
}

fn wms(request: &Request) -> Reply {
    sites::wms(&format!("http://{}{}?", request.header("Host").unwrap(), request.path()))
}

#[test]
fn layers_and_datasets_keep_their_identifiers_after_a_redirect_and_on_a_new_host() {
    type Service = fn(&Request) -> Reply;
    let services: [(&str, &str, Service, usize); 2] =
        [("thredds", "/thredds/catalog.xml", thredds, 2), ("ogc-service", "/wms", wms, 3)];
    for (kind, path, service, count) in services {
        let config = |mock: &Mock| {
            format!("source = [{{ name = 'main', type = '{kind}', url = '{}' }}]", mock.url(path))
        };
        let mock = Mock::start(service);
        let broker = Broker::new();
        broker.configure(&config(&mock));
        assert_eq!(broker.harvest(), format!("{count} added"));
        let issued = broker.search(&[]);

        mock.answer(move |request| {
            if request.path().starts_with("/moved") {
                service(request)
            } else {
                Reply::redirect(&format!("/moved{}", request.target))
            }
        });
        broker.harvest();
        assert_eq!(broker.search(&[]), issued, "{kind}");
        let other = Mock::start(service);
        broker.configure(&config(&other));
        broker.harvest();
        assert_eq!(broker.search(&[]), issued, "{kind}");
        broker.run(&["export", "--to", "geojson"]).says(&other.url("/"));
    }
}

#[test]
fn a_renamed_source_keeps_its_identifiers_and_its_deletions_arrive() {
    let broker = Broker::new();
    let entries = |keys: &[&str]| {
        keys.iter().map(|key| format!("@misc{{{key}, title = {{Sample {key}}}}}\n")).collect::<String>()
    };
    broker.write("records/all.bib", entries(&["a", "b", "c"]));
    broker.write("records/1.xml", sample(1).iso());
    broker.write("records/2.xml", sample(2).iso());
    broker.configure("source = [{ name = 'old', url = 'records' }]");
    assert_eq!(broker.harvest(), "5 added");

    broker.configure("source = [{ name = 'new', url = 'records' }]");
    broker.delete("records/2.xml");
    broker.write("records/all.bib", entries(&["a", "b", "c", "d"]));
    assert_eq!(broker.harvest(), "1 added, 4 unchanged, 1 deleted");
    assert_eq!(broker.search(&["--source", "new"]), ["old:a", "old:b", "old:c", "old:d", "urn:sample:01"]);
    let status = broker.status();
    assert_eq!((status["sources"].as_array().unwrap().len(), &status["clashes"]), (1, &json!([])));

    // While both are in the config, they are two sources.
    broker.configure("source = [{ name = 'new', url = 'records' }, { name = 'twin', url = 'records' }]");
    assert_eq!(broker.harvest(), "5 unchanged; 5 added");
}
