use std::cmp::Reverse;

use isobroker_model::formats::Format;
use isobroker_model::seams::Cause;
use isobroker_model::xml::{Element, ns};
use url::Url;

use super::constraint::Pasted;
use super::dialect::Dialect;
use crate::Quirks;

/// What a server says that it can do.
pub(super) struct Capabilities {
    pub(super) title: Option<String>,
    output_schemas: Vec<String>,
    has_iso_type: bool,
    /// Where GetRecords is offered, and whether by POST.
    endpoints: Vec<(Url, bool)>,
    by_id_endpoint: Option<Url>,
}

impl Capabilities {
    pub(super) fn read(root: Element<'_>) -> Result<Self, Cause> {
        if root.name() != "Capabilities" || !root.namespace().contains("csw") {
            return Err(format!("the answer is <{}>, not the capabilities of a CSW", root.name()).into());
        }
        let named = |element: &Element<'_>, name: &str| {
            element.attribute("name").is_some_and(|it| it.eq_ignore_ascii_case(name))
        };
        let operation = |name| root.child("OperationsMetadata")?.all("Operation").find(|it| named(it, name));
        let get_records = operation("GetRecords");
        let values = |parameter: &str| -> Vec<String> {
            let parameters =
                get_records.into_iter().flat_map(|it| it.all("Parameter")).filter(|it| named(it, parameter));
            parameters
                .flat_map(Element::descendants)
                .filter(|it| it.name() == "Value")
                .filter_map(Element::text)
                .map(String::from)
                .collect()
        };
        let endpoints = |operation: Option<Element<'_>>| -> Vec<(Url, bool)> {
            let methods = operation
                .into_iter()
                .flat_map(Element::descendants)
                .filter(|it| matches!(it.name(), "Get" | "Post"));
            let plain = methods.filter(|it| {
                it.text().is_none_or(|encodings| encodings.contains("XML") || !encodings.contains("SOAP"))
            });
            plain
                .filter_map(|it| Some((Url::parse(it.attribute("href")?).ok()?, it.name() == "Post")))
                .collect()
        };
        Ok(Self {
            title: root.child("ServiceIdentification").and_then(|service| service.text_of("Title")),
            output_schemas: values("outputSchema"),
            has_iso_type: values("typeNames")
                .iter()
                .chain(&values("typeName"))
                .any(|name| name.ends_with("MD_Metadata")),
            endpoints: endpoints(get_records),
            by_id_endpoint: endpoints(operation("GetRecordById"))
                .into_iter()
                .find(|(_, post)| !post)
                .map(|(url, _)| url),
        })
    }

    /// The output schemas that we read, richest first. Every CSW has Dublin Core.
    pub(super) fn schemas(&self) -> Vec<String> {
        let format = |schema: &str| {
            Format::of_namespace(schema).or((schema == "csw:IsoRecord").then_some(Format::Iso19139))
        };
        let offered =
            self.output_schemas.iter().filter_map(|schema| Some((format(schema)?, schema.as_str())));
        let implied =
            (self.output_schemas.is_empty() && self.has_iso_type).then_some((Format::Iso19139, ns::GMD));
        let mut richer: Vec<_> = offered
            .chain(implied)
            .filter(|(format, _)| format.richness() > Format::CswRecord.richness())
            .collect();
        richer.sort_by_key(|(format, schema)| (Reverse(format.richness()), *schema != ns::GMD));
        richer.dedup_by_key(|(format, _)| *format);
        richer.into_iter().map(|(_, schema)| schema).chain([ns::CSW]).map(str::to_owned).collect()
    }

    /// The ways of asking for records, best first.
    pub(super) fn dialects(&self, home: &Url, schemas: &[String], quirks: Quirks) -> Vec<Dialect> {
        let at_home = |url: &Url| url.origin() == home.origin();
        let offers_post = self.endpoints.iter().any(|(_, post)| *post);
        let mut endpoints = Vec::new();
        for post in [offers_post, !offers_post].into_iter().filter(|post| quirks.post != Some(!post)) {
            // Servers behind a proxy advertise addresses that do not work from outside.
            let advertised = self.endpoints.iter().filter(|(url, by_post)| {
                *by_post == post
                    && !quirks.ignores_advertised_urls
                    && (url.scheme() == "https" || home.scheme() == "http")
            });
            let (near, far): (Vec<_>, Vec<_>) = advertised.map(|(url, _)| url).partition(|url| at_home(url));
            for url in near
                .into_iter()
                .map(|url| with_own_query(url, home))
                .chain([home.clone()])
                .chain(far.into_iter().cloned())
            {
                let endpoint = (super::dialect::bare(&url), post);
                if !endpoints.contains(&endpoint) {
                    endpoints.push(endpoint);
                }
            }
        }
        let by_id = self
            .by_id_endpoint
            .as_ref()
            .filter(|url| at_home(url) && !quirks.ignores_advertised_urls)
            .map_or_else(|| home.clone(), |url| with_own_query(url, home));
        let mut dialects = Vec::new();
        for schema in schemas {
            let type_names: &[_] = if self.has_iso_type && schema != ns::CSW {
                &["csw:Record", "gmd:MD_Metadata"]
            } else {
                &["csw:Record"]
            };
            for (endpoint, post) in &endpoints {
                for (type_name, sorted) in type_names.iter().flat_map(|name| [(*name, true), (*name, false)])
                {
                    dialects.push(Dialect {
                        endpoint: endpoint.clone(),
                        by_id: by_id.clone(),
                        post: *post,
                        schema: schema.clone(),
                        type_name,
                        sorted,
                        constraint: None,
                        order: None,
                        hops: 1,
                        pasted: Pasted::of(home),
                        richer: None,
                    });
                }
            }
        }
        dialects.retain(|dialect| quirks.sorted != Some(!dialect.sorted));
        dialects
    }
}

/// The configured URL may carry a key or choose a catalogue, which the advertised one leaves out.
fn with_own_query(advertised: &Url, home: &Url) -> Url {
    let mut url = super::dialect::bare(advertised);
    if let Some(query) = super::dialect::bare(home).query() {
        url.set_query(Some(query));
    }
    url
}
