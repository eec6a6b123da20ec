//! The description document.

use isobroker_model::xml::{XmlWriter, ns};

use super::area::RELATIONS;
use super::search::PARAMETERS;
use super::{DESCRIPTION_PATH, DESCRIPTION_TYPE, PATH};
use crate::Site;
use isobroker_model::formats::{Interface, Offer};

// The OpenSearch standard sets these limits.
const MAX_SHORT_NAME_CHARS: usize = 16;
const MAX_LONG_NAME_CHARS: usize = 48;
const MAX_DESCRIPTION_CHARS: usize = 1024;
const MAX_TAGS_CHARS: usize = 256;
const MAX_ATTRIBUTION_CHARS: usize = 256;

const NAMESPACES: [(&str, &str); 5] = [
    ("xmlns", ns::OPENSEARCH),
    ("xmlns:geo", "http://a9.com/-/opensearch/extensions/geo/1.0/"),
    ("xmlns:time", "http://a9.com/-/opensearch/extensions/time/1.0/"),
    ("xmlns:parameters", "http://a9.com/-/spec/opensearch/extensions/parameters/1.0/"),
    ("xmlns:broker", "urn:isobroker:opensearch"),
];

pub(super) fn write(site: &Site, base: &str) -> String {
    let service = &site.service;
    let cut = |text: &str, max: usize| text.chars().take(max).collect::<String>();
    let mut xml = XmlWriter::document().indented();
    NAMESPACES
        .into_iter()
        .fold(xml.tag("OpenSearchDescription"), |tag, (name, uri)| tag.attr(name, uri))
        .with(|xml| {
            xml.tag("ShortName").text(cut(&service.title, MAX_SHORT_NAME_CHARS).trim_end());
            xml.tag("LongName").text(cut(&service.title, MAX_LONG_NAME_CHARS));
            xml.tag("Description").text(cut(&service.summary, MAX_DESCRIPTION_CHARS));
            xml.tag("Tags").text(cut(
                &["catalogue".to_owned()]
                    .iter()
                    .chain(&service.keywords)
                    .cloned()
                    .collect::<Vec<_>>()
                    .join(" "),
                MAX_TAGS_CHARS,
            ));
            xml.each("Contact", &service.contact_email);
            let placeholders: String =
                PARAMETERS.iter().map(|(name, place, _)| format!("{name}={{{place}?}}&")).collect();
            for Offer { format, media_type, .. } in Interface::OpenSearch.offers() {
                let url =
                    xml.tag("Url").attr("type", media_type).attr("rel", "results").attr("indexOffset", 1);
                url.attr("template", format_args!("{base}{PATH}?{placeholders}format={format}"))
                    .with(|xml| parameters(xml, site));
            }
            xml.tag("Url")
                .attr("type", DESCRIPTION_TYPE)
                .attr("rel", "self")
                .attr("template", format_args!("{base}{DESCRIPTION_PATH}"))
                .empty();
            xml.tag("Query").attr("role", "example").attr("geo:box", "-180,-90,180,90").empty();
            xml.each(
                "Attribution",
                service.organisation.as_deref().map(|name| cut(name, MAX_ATTRIBUTION_CHARS)),
            );
            xml.tag("SyndicationRight").text("open");
            xml.tag("Language").text("*");
            xml.tag("InputEncoding").text("UTF-8");
            xml.tag("OutputEncoding").text("UTF-8");
        });
    xml.finish()
}

fn parameters(xml: &mut XmlWriter, site: &Site) {
    for (name, place, meaning) in PARAMETERS {
        let tag = xml
            .tag("parameters:Parameter")
            .attr("name", name)
            .attr("value", format_args!("{{{place}}}"))
            .attr("title", meaning)
            .attr("minimum", 0);
        match name {
            "relation" => tag.with(|xml| {
                RELATIONS.iter().for_each(|it| xml.tag("parameters:Option").attr("value", it).empty())
            }),
            "match" => tag.with(|xml| {
                ["all", "best"].iter().for_each(|it| xml.tag("parameters:Option").attr("value", it).empty())
            }),
            "count" => tag.attr("maxInclusive", site.limits.page_size).empty(),
            _ => tag.empty(),
        }
    }
}
