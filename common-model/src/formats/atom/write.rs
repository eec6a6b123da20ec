use crate::formats::{ListInfo, WebLink, record_iri};
use crate::query::Understanding;
use crate::uri::{is_web_url, valid_iri};
use crate::xml::{XmlWriter, ns};
use crate::{BoundingBox, Date, Language, Party, Record, Role};

const BROKER_NAMESPACE: &str = "urn:isobroker:opensearch";

const PREFIXES: [&str; 3] = ["dc", "georss", "os"];

pub(in crate::formats) fn start_feed(xml: &mut XmlWriter, info: &ListInfo) {
    xml.tag("feed").attr("xmlns", ns::ATOM).declare(&PREFIXES).open();
    let own = info.links.iter().find(|link| link.rel == "self").map(|link| valid_iri(&link.href));
    xml.tag("id").text(own.unwrap_or_else(|| record_iri(&info.title)));
    xml.tag("title").text(&info.title);
    xml.tag("updated").text(Date::from(jiff::Timestamp::now()));
    xml.tag("author").with(|xml| xml.tag("name").text(&info.title));
    info.links.iter().for_each(|link| write_link(xml, link));
    if let Some(paging) = &info.paging {
        xml.tag("os:totalResults").text(paging.total);
        xml.tag("os:startIndex").text(paging.start);
        xml.tag("os:itemsPerPage").text(paging.size);
        for report in &paging.live {
            let source =
                xml.tag("broker:source").attr("xmlns:broker", BROKER_NAMESPACE).attr("name", &report.source);
            source
                .attr("matched", report.matched)
                .attr("estimate", report.is_estimate)
                .attr_if("missing", report.missing.as_ref())
                .empty();
        }
        let query =
            xml.tag("os:Query").attr("role", "request").attr_if("searchTerms", paging.search_terms.as_ref());
        query.attr("startIndex", paging.start).attr("count", paging.size).empty();
        write_understanding(xml, &paging.understanding);
    }
}

fn write_understanding(xml: &mut XmlWriter, understanding: &Understanding) {
    if let Some(text) = &understanding.corrected {
        xml.tag("os:Query").attr("role", "correction").attr("searchTerms", text).empty();
    }
    if let Some(count) = understanding.complete {
        xml.tag("broker:completeResults").attr("xmlns:broker", BROKER_NAMESPACE).text(count);
    }
    if understanding.is_shortened {
        xml.tag("broker:shortened").attr("xmlns:broker", BROKER_NAMESPACE).text(true);
    }
    for (role, area) in understanding.places_with_roles() {
        let BoundingBox { west, south, east, north } = area.bounds;
        let place = xml.tag("broker:place").attr("xmlns:broker", BROKER_NAMESPACE).attr("role", role);
        place.attr("bbox", format_args!("{west},{south},{east},{north}")).text(area);
    }
}

fn write_link(xml: &mut XmlWriter, link: &WebLink) {
    let tag = xml.tag("link").attr("rel", link.rel).attr("href", valid_iri(&link.href));
    tag.attr_if("type", link.media_type.as_ref()).attr_if("title", link.title.as_ref()).empty();
}

pub(in crate::formats) fn write_entry(
    xml: &mut XmlWriter,
    record: &Record,
    links: &[WebLink],
    is_standalone: bool,
) {
    let tag = xml.tag("entry");
    let tag = if is_standalone { tag.attr("xmlns", ns::ATOM).declare(&PREFIXES) } else { tag };
    tag.attr_if("xml:lang", record.language.as_ref().map(Language::tag)).with(|xml| {
        xml.tag("id").text(record_iri(&record.identifier));
        xml.tag("title").text(record.title.as_str());
        // Atom requires a time. If the source gives none, the time of the harvest is used.
        let updated =
            record.modified.or(record.provenance.retrieved).unwrap_or_else(|| jiff::Timestamp::now().into());
        xml.tag("updated").text(rfc3339(updated));
        xml.each("published", record.reference_date().map(rfc3339));
        let mut authors: Vec<_> = record.parties_where(Role::is_creator).filter_map(Party::name).collect();
        crate::model::dedup(&mut authors);
        authors.into_iter().for_each(|name| xml.tag("author").with(|xml| xml.tag("name").text(name)));
        // An entry needs content or an alternate link.
        if links.iter().any(|link| link.rel == "alternate") {
            xml.each("summary", record.summary.original())
        } else {
            xml.tag("content").text(record.summary.as_str())
        }
        for keyword in &record.keywords {
            let scheme = keyword.thesaurus.as_ref().and_then(|thesaurus| thesaurus.uri.as_deref());
            xml.tag("category")
                .attr("term", keyword.text.as_str())
                .attr_if("scheme", scheme.map(valid_iri))
                .empty();
        }
        record.topics.iter().for_each(|topic| xml.tag("category").attr("term", topic.code()).empty());
        links.iter().chain(&own_links(record)).for_each(|link| write_link(xml, link));
        xml.each("rights", record.constraints.conditions().next().map(|condition| condition.label()));
        xml.tag("dc:identifier").text(&record.identifier);
        xml.each("dc:type", record.resource_type.as_ref().map(|kind| kind.code()));
        xml.each("dc:source", Some(&record.provenance.source).filter(|source| !source.is_empty()));
        // The Time extension leaves an open end empty.
        xml.each("dc:date", record.periods.iter().map(|period| period.to_string().replace("..", "")));
        for BoundingBox { west, south, east, north } in record.footprint.bounds() {
            xml.tag("georss:box").text(format_args!("{south} {west} {north} {east}"));
        }
    });
}

/// The record's own links that are safe to offer.
pub(in crate::formats) fn own_links(record: &Record) -> Vec<WebLink> {
    let links =
        record.links.iter().map(|link| (if link.is_download() { "enclosure" } else { "related" }, link));
    let links = links
        .chain(record.thumbnails.iter().map(|link| ("icon", link)))
        .filter(|(_, link)| is_web_url(&link.url));
    let links = links.map(|(rel, link)| WebLink {
        media_type: link.format.clone().filter(|format| format.contains('/')),
        title: link.name.original().or(link.description.original()).map(str::to_owned),
        ..WebLink::new(rel, &link.url)
    });
    links.chain(record.provenance.url.iter().map(|url| WebLink::new("via", url))).collect()
}

fn rfc3339(date: Date) -> Date {
    /// 0001-01-01T00:00:00Z, in milliseconds since the Unix epoch.
    const MIN_TIMESTAMP_MS: i64 = -62_135_596_800_000;
    jiff::Timestamp::from_millisecond(date.first_ms().max(MIN_TIMESTAMP_MS))
        .map_or(date.first_second(), Date::from)
}
