//! Web folders, OGC APIs, DCAT catalogues and map services for a [`Mock`](super::Mock) to play.

use serde_json::{Value, json};

use super::records::{id, sample};
use super::{Reply, Request};

pub(crate) const MAINTENANCE: &str = "<html><body>Down for maintenance. <a href=\"/\">Home</a></body></html>";
pub(crate) const PAGE_SIZE: usize = 4;

pub(crate) fn index(names: impl IntoIterator<Item = String>) -> String {
    let links: String = names.into_iter().map(|name| format!("<a href=\"{name}\">{name}</a>\n")).collect();
    format!("<html><body><h1>Sample metadata</h1><a href=\"../\">Up</a>\n{links}</body></html>")
}

/// A folder at `/waf/`. Records above 6 are in `sub/`.
pub(crate) fn folder(numbers: &[usize], request: &Request) -> Reply {
    let files = |is_below: bool| {
        numbers.iter().filter(move |it| (**it > 6) == is_below).map(|it| format!("{it}.xml"))
    };
    match request.path() {
        "/waf/" => Reply::ok(index(files(false).chain(["sub/".to_owned()]))),
        "/waf/sub/" => Reply::ok(index(files(true))),
        path => match numbers.iter().find(|number| path.ends_with(&format!("/{number}.xml"))) {
            Some(number) => Reply::ok(sample(*number).iso()),
            None => Reply::status(404),
        },
    }
}

pub(crate) fn feature(id: &str, title: &str) -> Value {
    json!({ "type": "Feature", "id": id, "geometry": null, "properties": { "title": title }, "links": [] })
}

pub(crate) fn offset(request: &Request) -> usize {
    request.parameter("offset").map_or(0, |offset| offset.parse().unwrap())
}

/// One page of the list at `/items`.
pub(crate) fn items_page(numbers: &[usize], offset: usize) -> Value {
    let features: Vec<_> =
        numbers.iter().skip(offset).take(PAGE_SIZE).map(|it| feature(&id(*it), "Sample")).collect();
    let next = offset + PAGE_SIZE;
    let links: Vec<_> = (next < numbers.len())
        .then(|| json!({ "rel": "next", "href": format!("/items?offset={next}") }))
        .into_iter()
        .collect();
    json!({ "type": "FeatureCollection", "features": features, "links": links })
}

/// The list at `/items`, and each record below it.
pub(crate) fn items(numbers: &[usize], request: &Request) -> Reply {
    match request.path().strip_prefix("/items/") {
        None => Reply::ok(items_page(numbers, offset(request)).to_string()),
        Some(wanted) if numbers.iter().any(|it| id(*it) == wanted) => {
            Reply::ok(feature(wanted, "Sample").to_string())
        }
        Some(_) => Reply::status(404),
    }
}

pub(crate) fn page_number(request: &Request) -> usize {
    request.parameter("page").map_or(1, |page| page.parse().unwrap())
}

/// A `data.json` in pages that have no links.
pub(crate) fn data_json(numbers: &[usize], request: &Request) -> Reply {
    let page = numbers.iter().skip((page_number(request) - 1) * PAGE_SIZE).take(PAGE_SIZE);
    let datasets: Vec<_> =
        page.map(|it| json!({ "identifier": id(*it), "title": format!("Sample {it}") })).collect();
    Reply::ok(json!({ "dataset": datasets }).to_string())
}

/// The capabilities of a WMS with two layers. All its links start with `address`.
pub(crate) fn wms(address: &str) -> Reply {
    let link = format!("<OnlineResource xlink:href='{}'/>", address.replace('&', "&amp;"));
    let get = format!("<DCPType><HTTP><Get>{link}</Get></HTTP></DCPType>");
    Reply::ok(format!(
        "<WMS_Capabilities version='1.3.0' xmlns:xlink='http://www.w3.org/1999/xlink'><Service><Title>Sample maps</Title>{link}</Service>\
         <Capability><Request><GetCapabilities>{get}</GetCapabilities><GetMap>{get}</GetMap></Request>\
         <Layer><Layer><Name>roads</Name><Title>Roads</Title></Layer><Layer><Name>rivers</Name><Title>Rivers</Title></Layer></Layer>\
         </Capability></WMS_Capabilities>"
    ))
}
