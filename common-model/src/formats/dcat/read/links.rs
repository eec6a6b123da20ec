//! Reads landing pages, thumbnails and distributions.

use super::Reader;
use crate::formats::dcat::{Node, local_name};
use crate::uri::is_web_url;
use crate::{DataFormat, Language, Link, LinkFunction, Record};

impl Reader<'_> {
    pub(super) fn links(&self, record: &mut Record) {
        let pages = self.node.values(&[
            "landingpage",
            "page",
            "homepage",
            "url",
            "describedby",
            "datadictionary",
            "endpointdescription",
        ]);
        record.links.extend(
            pages
                .filter(|url| is_web_url(url))
                .map(|url| Link { function: Some(LinkFunction::Information), ..Link::to(url) }),
        );
        record.links.extend(self.node.values(&["webservice"]).map(Link::to));
        record.thumbnails.extend(self.node.values(&["thumbnail"]).map(Link::to));
        // In Project Open Data 1.0 a dataset may be its own distribution.
        for (distribution, is_own) in
            self.node.all(&["distribution"]).map(|it| (it, false)).chain([(self.node, true)])
        {
            let format = distribution
                .all(&["mediatype", "format", "encodingformat"])
                .find_map(|it| format_name(it, self.language));
            record.formats.extend(
                distribution
                    .all(&["format", "mediatype"])
                    .filter_map(|it| format_name(it, self.language))
                    .take(1)
                    .map(DataFormat::named),
            );
            let downloads: Vec<_> = distribution.values(&["downloadurl", "contenturl"]).collect();
            let accesses = distribution
                .values(&["accessurl"])
                .filter(|url| !downloads.contains(url))
                .map(|url| (url, None));
            let mut link = Link { format, ..Link::default() };
            if !is_own {
                self.rights(distribution, record);
                link.name = distribution.text(&["title", "name"], self.language).on_one_line();
                link.description = distribution.text(&["description"], self.language);
                link.licence = distribution.all(&["license"]).find_map(|it| self.licence(it));
            }
            let addresses = downloads.iter().map(|url| (*url, Some(LinkFunction::Download))).chain(accesses);
            record.links.extend(addresses.map(|(url, function)| Link {
                url: url.to_owned(),
                function,
                ..link.clone()
            }));
        }
    }
}

fn format_name(node: &Node, language: Option<Language>) -> Option<String> {
    let of_iri = || {
        node.iri().map(|iri| {
            iri.split_once("media-types/").map_or_else(|| local_name(iri), |(_, name)| name).to_owned()
        })
    };
    node.label(language).original().map(str::to_owned).or_else(of_iri).filter(|name| !name.is_empty())
}
