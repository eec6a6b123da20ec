//! Cuts a catalogue into an excerpt for each dataset, with the metadata that it inherits.

use std::collections::HashMap;
use std::sync::Arc;

use super::{ROOT, is_catalogue};
use crate::formats::excerpts::{copied, document, resolved};
use crate::formats::{Document, derived_id};
use crate::uri::is_web_url;
use crate::xml::Element;

/// What a catalogue holds.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Catalogue {
    /// The name of the catalogue, else the name of its first dataset.
    pub name: Option<String>,
    /// One document for each dataset that becomes a record.
    pub datasets: Vec<Document>,
    /// The catalogues that it refers to with `catalogRef`.
    pub references: Vec<Reference>,
}

/// A catalogue, and what it inherits from the one that refers to it.
#[derive(Clone, Debug, Default)]
pub struct Reference {
    url: Option<String>,
    /// XML, outermost first.
    inherited: Vec<Arc<str>>,
    service: Option<String>,
    /// The nearest collection that is a record.
    parent: Option<String>,
}

impl Reference {
    /// The first catalogue, which inherits nothing.
    pub fn at(url: Option<&str>) -> Self {
        Self { url: url.map(str::to_owned), ..Self::default() }
    }

    /// The URL of the catalogue, if it is known.
    pub fn url(&self) -> Option<&str> {
        self.url.as_deref()
    }

    /// The same reference with another URL, for example after a redirect.
    pub fn moved_to(self, url: &str) -> Self {
        Self { url: Some(url.to_owned()), ..self }
    }
}

struct Walk<'a> {
    url: Option<String>,
    /// A dataset's `ID` is unique on its server.
    server: String,
    services: HashMap<&'a str, Element<'a>>,
    /// The name and the addresses of the dataset that has each identifier.
    identifiers: HashMap<String, String>,
    found: Catalogue,
}

impl Catalogue {
    /// Reads a catalogue. `None` if the element is not a THREDDS catalogue.
    pub fn read(root: Element<'_>, place: Reference) -> Option<Self> {
        if !is_catalogue(root.name(), root.namespace()) {
            return None;
        }
        let name = root.attribute("name").or_else(|| root.child("dataset")?.attribute("name"));
        let url = place.url.clone().filter(|url| is_web_url(url));
        let server =
            url.as_ref().map_or_else(|| name.unwrap_or_default().to_owned(), |url| resolved("/", Some(url)));
        let services = root.descendants().filter(|it| it.name() == "service");
        let services = services.filter_map(|it| Some((it.attribute("name")?, it))).collect();
        let found = Self { name: name.map(str::to_owned), ..Self::default() };
        let mut walk = Walk { url, server, services, identifiers: HashMap::new(), found };
        let path = walk.url.clone().unwrap_or_default();
        root.children().for_each(|child| walk.visit(child, place.clone(), &path));
        Some(walk.found)
    }
}

fn is_nested(element: &Element<'_>) -> bool {
    matches!(element.name(), "dataset" | "catalogRef")
}

fn is_inherited(element: &Element<'_>) -> bool {
    element.name() == "metadata"
        && element.attribute("inherited").is_some_and(|it| it.eq_ignore_ascii_case("true"))
}

fn service_name(holder: Element<'_>) -> Option<String> {
    holder.attribute("serviceName").map(str::to_owned).or_else(|| holder.text_of("serviceName"))
}

impl Walk<'_> {
    /// The service type and the URL of each access point of the data.
    fn access_points(&self, service: Option<&String>, path: &str) -> Vec<(String, String)> {
        let service = service.and_then(|name| self.services.get(name.as_str()));
        let simple = service
            .into_iter()
            .flat_map(|it| it.descendants())
            .filter(|it| it.name() == "service" && it.child("service").is_none());
        let access_points = simple.map(|service| {
            let part = |name| service.attribute(name).unwrap_or_default();
            (
                part("serviceType").to_owned(),
                resolved(&[part("base"), path, part("suffix")].concat(), self.url.as_deref()),
            )
        });
        access_points.collect()
    }

    fn visit(&mut self, dataset: Element<'_>, mut place: Reference, path: &str) {
        if !is_nested(&dataset) || dataset.attribute("alias").is_some() {
            return;
        }
        let name = dataset.attribute("name").or(dataset.attribute("title")).unwrap_or_default();
        let path = format!("{path}\n{name}");
        let own: Vec<_> = dataset
            .children()
            .filter(|child| !is_nested(child))
            .flat_map(|child| match child.name() {
                "metadata" => child.children().collect(),
                _ => vec![child],
            })
            .collect();
        let service = service_name(dataset)
            .or_else(|| dataset.all("metadata").find_map(service_name))
            .or(place.service.clone());
        let mut access_points = dataset
            .attribute("urlPath")
            .map(|path| self.access_points(service.as_ref(), path))
            .unwrap_or_default();
        for access in dataset.all("access") {
            access_points.extend(self.access_points(
                service_name(access).as_ref().or(service.as_ref()),
                access.attribute("urlPath").unwrap_or_default(),
            ));
        }
        let is_data = dataset.attribute("urlPath").is_some() || dataset.child("access").is_some();
        // Most collections are only folders.
        let is_described =
            dataset.attribute("harvest") == Some("true") || own.iter().any(|it| it.name() == "documentation");
        // A resolver's "latest" only points to another dataset.
        let is_pointer = !access_points.is_empty()
            && access_points.iter().all(|(kind, _)| kind.eq_ignore_ascii_case("Resolver"));
        let key = dataset.attribute("ID").or(dataset.attribute("urlPath"));
        let mut identifier = derived_id(&format!("THREDDS {} {}", self.server, key.unwrap_or(&path)));
        let signature = format!("{name}\n{access_points:?}");
        if self.identifiers.get(&identifier).is_some_and(|other| *other != signature) {
            identifier = derived_id(&format!("{identifier}\n{signature}"));
        }
        let is_record = dataset.name() == "dataset" && (is_data || is_described) && !is_pointer;
        if is_record && self.identifiers.insert(identifier.clone(), signature).is_none() {
            self.found.datasets.push(document(ROOT, |root| {
                let root = root
                    .attr("id", &identifier)
                    .attr("name", name)
                    .attr_if("key", key)
                    .attr_if("parent", place.parent.as_ref());
                root.attr_if("catalogue", self.url.as_ref())
                    .attr("type", if is_data { "dataset" } else { "series" })
                    .with(|xml| {
                        access_points.iter().for_each(|(kind, url)| {
                            xml.tag("excerpt:access").attr("type", kind).attr("url", url).empty()
                        });
                        let own = copied(own.iter().copied());
                        for level in place.inherited.iter().map(AsRef::as_ref).chain([own.as_str()]) {
                            xml.tag("excerpt:metadata").with(|xml| xml.verbatim(level));
                        }
                    })
            }));
        }
        if is_record {
            place.parent = Some(identifier);
        }
        let passed_on = copied(dataset.children().filter(is_inherited).flat_map(Element::children));
        if !passed_on.is_empty() && place.inherited.last().is_none_or(|last| **last != passed_on) {
            place.inherited.push(passed_on.into());
        }
        place.service = dataset.children().filter(is_inherited).find_map(service_name).or(place.service);
        match dataset.attribute("href").filter(|_| dataset.name() == "catalogRef") {
            Some(href) => self.found.references.push(place.moved_to(&resolved(href, self.url.as_deref()))),
            None => dataset.children().for_each(|child| self.visit(child, place.clone(), &path)),
        }
    }
}
