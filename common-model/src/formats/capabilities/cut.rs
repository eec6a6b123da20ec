//! Cuts capabilities into an excerpt for the service and one for each layer.

use std::collections::HashSet;

use super::{ROOT, extent};
use crate::BoundingBox;
use crate::formats::excerpts::{copied, document, is_among, text_among};
use crate::formats::{Document, derived_id, geometry_text};
use crate::uri::is_web_url;
use crate::xml::{Element, Tag, XmlWriter};

const LAYERS: [&str; 4] = ["Layer", "FeatureType", "CoverageOfferingBrief", "CoverageSummary"];
const ABOUT_THE_SERVICE: [&str; 3] = ["Service", "ServiceIdentification", "ServiceProvider"];
pub(super) const SYSTEMS: [&str; 7] =
    ["CRS", "SRS", "DefaultCRS", "DefaultSRS", "OtherCRS", "OtherSRS", "SupportedCRS"];
const INHERITED: [&str; 6] =
    ["EX_GeographicBoundingBox", "LatLonBoundingBox", "BoundingBox", "Dimension", "Extent", "Attribution"];
/// GeoServer lists thousands of systems. They show what it can reproject to, and do not describe the data.
pub(super) const MAX_REFERENCE_SYSTEMS: usize = 10;
const DATA_OPERATIONS: [&str; 4] = ["GetMap", "GetFeature", "GetCoverage", "GetCapabilities"];

struct Layer {
    identifier: String,
    name: String,
    /// The elements inherited from the enclosing layers, outermost first, and then the layer's own elements.
    levels: Vec<String>,
    parent: Option<String>,
}

fn layer_name(layer: Element<'_>) -> Option<String> {
    // In WMS an `Identifier` identifies the data. It is not the name of the layer.
    text_among(layer, if layer.name() == "Layer" { &["Name"] } else { &["Name", "Identifier", "CoverageId"] })
}

struct Walk<'a> {
    seed: String,
    version: &'a str,
    layers: Vec<Layer>,
    names: HashSet<String>,
    boxes: Vec<BoundingBox>,
}

impl Walk<'_> {
    fn visit(&mut self, element: Element<'_>, inherited: &[String], mut parent: Option<String>) {
        let mut inherited = inherited.to_vec();
        if is_among(element, &LAYERS) {
            let systems =
                || element.children().filter(|child| is_among(*child, &SYSTEMS)).take(MAX_REFERENCE_SYSTEMS);
            if let Some(name) = layer_name(element).filter(|name| self.names.insert(name.clone())) {
                let own = element
                    .children()
                    .filter(|child| !is_among(*child, &LAYERS) && !is_among(*child, &SYSTEMS));
                let levels = inherited.iter().cloned().chain([copied(own.chain(systems()))]).collect();
                let identifier = derived_id(&format!("{}\n{name}", self.seed));
                self.layers.push(Layer {
                    parent: parent.replace(identifier.clone()),
                    identifier,
                    name,
                    levels,
                });
            }
            self.boxes.extend(extent::boxes(element, self.version, &mut Vec::new()));
            if element.children().any(|child| is_among(child, &LAYERS)) {
                inherited.push(copied(
                    element.children().filter(|child| is_among(*child, &INHERITED)).chain(systems()),
                ));
            }
        }
        let containers = ["Capability", "FeatureTypeList", "ContentMetadata", "Contents"];
        for child in
            element.children().filter(|child| is_among(*child, &LAYERS) || is_among(*child, &containers))
        {
            self.visit(child, &inherited, parent.clone());
        }
    }
}

/// Each operation, with its address for GET if it has one.
fn operations(root: Element<'_>) -> Vec<(&str, Option<&str>)> {
    let listed =
        root.child("Capability").and_then(|it| it.child("Request")).into_iter().flat_map(Element::children);
    let described = root.child("OperationsMetadata").into_iter().flat_map(|it| it.all("Operation"));
    let operations = listed.chain(described).map(|operation| {
        let places = operation.find("Get").into_iter().flat_map(Element::descendants);
        let address = places
            .filter_map(|it| it.attribute("href").or(it.attribute("onlineResource")))
            .find(|it| is_web_url(it));
        (operation.attribute("name").unwrap_or(operation.name()), address)
    });
    operations.collect()
}

/// The URL without the request parameters that a client adds.
fn endpoint(address: &str) -> String {
    let (path, query) = address.split_once('?').unwrap_or((address, ""));
    let is_ours = |pair: &&str| {
        let key = pair.split('=').next().unwrap_or_default();
        ["", "service", "request", "version", "acceptVersions"]
            .iter()
            .any(|known| known.eq_ignore_ascii_case(key))
    };
    let kept: Vec<_> = query.split('&').filter(|pair| !is_ours(pair)).collect();
    if kept.is_empty() { path.to_owned() } else { format!("{path}?{}", kept.join("&")) }
}

/// `base` is where the capabilities were fetched from.
pub(in crate::formats) fn documents(root: Element<'_>, kind: &str, base: Option<&str>) -> Vec<Document> {
    let version = root.attribute("version").unwrap_or_default();
    let operations = operations(root);
    let advertised =
        DATA_OPERATIONS.iter().find_map(|wanted| operations.iter().find(|(name, _)| name == wanted)?.1);
    let fetched = base.filter(|base| is_web_url(base));
    let address = advertised.or(fetched).map(endpoint);
    let about = copied(root.children().filter(|child| is_among(*child, &ABOUT_THE_SERVICE)));
    // For a fetched service, identifiers depend on its URL, so they survive a new version or title. A saved file has no
    // such URL, so its version and title are used.
    let seed = match fetched {
        Some(fetched) => format!("{kind} {}", endpoint(fetched)),
        None => {
            let title = root.children().next().and_then(|it| text_among(it, &["Title", "label"]));
            format!(
                "{kind} {} {} {version}",
                address.as_deref().unwrap_or_default(),
                title.unwrap_or_default()
            )
        }
    };
    let service = derived_id(&seed);
    let mut walk = Walk { seed, version, layers: Vec::new(), names: HashSet::new(), boxes: Vec::new() };
    walk.visit(root, &[], None);
    let request = root.child("Capability").and_then(|it| it.child("Request"));
    let formats = request.and_then(|it| it.child("GetMap")).into_iter().flat_map(|it| it.all("Format"));
    let formats = copied(
        formats.chain(root.child("ServiceMetadata").into_iter().flat_map(|it| it.all("formatSupported"))),
    );
    let open = |root: Tag<'_>, identifier: &str, content: &dyn Fn(&mut XmlWriter)| {
        let root = root.attr("id", identifier).attr("service", kind).attr("version", version);
        root.attr_if("url", address.as_ref()).with(|xml| {
            xml.tag("excerpt:service").with(|xml| xml.verbatim(&about));
            xml.tag("excerpt:formats").with(|xml| xml.verbatim(&formats));
            content(xml);
        })
    };
    let whole = document(ROOT, |root| {
        open(root, &service, &|xml| {
            operations.iter().for_each(|(name, url)| {
                xml.tag("excerpt:operation").attr("name", name).attr_if("url", *url).empty()
            });
            walk.layers.iter().for_each(|it| {
                xml.tag("excerpt:coupled").attr("id", &it.identifier).attr("name", &it.name).empty()
            });
            if let Some(BoundingBox { west, south, east, north }) = geometry_text::enclosing_box(&walk.boxes)
            {
                xml.tag("LatLonBoundingBox")
                    .attr("minx", west)
                    .attr("miny", south)
                    .attr("maxx", east)
                    .attr("maxy", north)
                    .empty();
            }
        })
    });
    let layers = walk.layers.iter().map(|layer| {
        document(ROOT, |root| {
            open(
                root.attr("name", &layer.name).attr_if("parent", layer.parent.as_ref()),
                &layer.identifier,
                &|xml| {
                    layer
                        .levels
                        .iter()
                        .for_each(|level| xml.tag("excerpt:layer").with(|xml| xml.verbatim(level)))
                },
            )
        })
    });
    [whole].into_iter().chain(layers).collect()
}
