//! The sample catalogue in the binary.

use std::path::Path;
use std::{fs, io};

use isobroker_accessors::{Location, Source};
use isobroker_profilers::ServiceInfo;

macro_rules! files {
    ($($path:literal),* $(,)?) => { &[$(($path, include_str!(concat!("../demo/", $path)))),*] };
}

/// Each folder is a source.
const FILES: &[(&str, &str)] = files![
    "iso19139/alpine-land-cover.xml",
    "iso19139/land-cover-view-service.xml",
    "iso19139/pacific-chlorophyll.xml",
    "iso19115-3/baltic-sea-ice.xml",
    "csw-record/search-results.xml",
    "oai-dc/list-records.xml",
    "cerif/organisations.xml",
    "cerif/products.xml",
    "cerif-openaire/product.xml",
    "datacite/glacier-survey.xml",
    "dcat-json/data.json",
    "dcat-rdf/catalogue.ttl",
    "bibtex/papers.bib",
    "library/catalogue.xml",
    "atom/feed.xml",
    "rss/channel.xml",
    "geojson/record.geojson",
    "ogc-capabilities/wms.xml",
    "thredds/catalog.xml",
];

/// Labels the service as sample data, unless the config sets a title.
pub(crate) fn describe(service: &mut ServiceInfo) {
    if service.title == ServiceInfo::default().title {
        service.title = "isobroker demo (sample data)".to_owned();
        service.summary =
            "Made-up sample records, in one source for each format that isobroker reads.".to_owned();
    }
}

/// Writes the sample files into a folder, and returns their sources.
pub(crate) fn unpack(folder: &Path) -> io::Result<Vec<Source>> {
    let mut sources = Vec::new();
    for (path, content) in FILES {
        let format = path.split('/').next().unwrap_or_default();
        fs::create_dir_all(folder.join(format))?;
        fs::write(folder.join(path), content)?;
        sources.push(Source::new(
            format!("demo-{format}"),
            Location::Path(std::path::absolute(folder.join(format))?),
        ));
    }
    sources.dedup();
    Ok(sources)
}
