//! The replies to the six verbs.

use isobroker_model::formats::rdf::Uris;
use isobroker_model::formats::{Detail, Format, Interface, write_linked_record};
use isobroker_model::query::Property;
use isobroker_model::seams::{Change, ChangeQuery};
use isobroker_model::uri::valid_iri;
use isobroker_model::xml::XmlWriter;
use isobroker_model::{Date, Precision, Record};

use super::formats;
use super::request::Request;
use super::selection::Selection;
use super::{OaiError, PATH, identifier};
use crate::Site;
use crate::http::{SMALL_PAGE_SIZE, compute};

const PROVENANCE: &str = "http://www.openarchives.org/OAI/2.0/provenance";
const RECORDS_PER_PAGE: usize = 200;
const HEADERS_PER_PAGE: usize = 1000;

/// Adds the verb's element to a reply.
pub(super) async fn answer(
    site: &Site,
    base: &str,
    request: Request,
    mut xml: XmlWriter,
) -> Result<XmlWriter, OaiError> {
    match request {
        Request::Identify => identify(site, base, &mut xml).await?,
        Request::ListMetadataFormats(asked) => {
            if let Some(asked) = asked {
                find(site, &asked).await?;
            }
            xml.tag("ListMetadataFormats").with(|xml| {
                for offer in Interface::OaiPmh.offers() {
                    xml.tag("metadataFormat").with(|xml| {
                        xml.tag("metadataPrefix").text(offer.name);
                        xml.tag("schema").text(offer.format.schema().unwrap_or_default());
                        xml.tag("metadataNamespace").text(offer.format.namespace().unwrap_or_default());
                    });
                }
            });
        }
        Request::ListSets => {
            let mut sets: Vec<_> = site
                .catalog
                .values(Property::Source, usize::MAX)
                .await?
                .into_iter()
                .map(|set| set.value)
                .collect();
            if sets.is_empty() {
                return Err(OaiError::Protocol("noSetHierarchy", "no source has a record yet".to_owned()));
            }
            sets.sort();
            xml.tag("ListSets").with(|xml| {
                for set in &sets {
                    xml.tag("set").with(|xml| {
                        ["setSpec", "setName"].into_iter().for_each(|name| xml.tag(name).text(set))
                    });
                }
            });
        }
        Request::GetRecord(asked, offered) => {
            let changes = [find(site, &asked).await?];
            let uris = uris(site, base, offered.format, &changes).await?;
            xml.tag("GetRecord").with(|xml| record(xml, &changes[0], offered.format, &uris));
        }
        Request::ListIdentifiers(selection) => return list(site, base, selection, false, xml).await,
        Request::ListRecords(selection) => return list(site, base, selection, true, xml).await,
    }
    Ok(xml)
}

async fn identify(site: &Site, base: &str, xml: &mut XmlWriter) -> Result<(), OaiError> {
    let mut query = ChangeQuery::after(0, 1);
    query.with_entries = false;
    let earliest = site.catalog.changes(query).await?.first().map_or(site.started, |change| change.at.into());
    // The protocol requires an email address. The domain `.invalid` shows that none is configured.
    let email = site.service.contact_email.as_deref().filter(|it| {
        !it.contains(' ') && it.split_once('@').is_some_and(|(_, host)| host.trim_matches('.').contains('.'))
    });
    xml.tag("Identify").with(|xml| {
        xml.tag("repositoryName").text(&site.service.title);
        xml.tag("baseURL").text(format_args!("{base}{PATH}"));
        xml.tag("protocolVersion").text("2.0");
        xml.tag("adminEmail").text(email.unwrap_or("not-configured@isobroker.invalid"));
        xml.tag("earliestDatestamp").text(earliest);
        xml.tag("deletedRecord").text("persistent");
        xml.tag("granularity").text("YYYY-MM-DDThh:mm:ssZ");
    });
    Ok(())
}

async fn find(site: &Site, asked: &str) -> Result<Change, OaiError> {
    let mut query = ChangeQuery::after(0, 1);
    query.identifier = Some(identifier::from_oai(asked));
    site.catalog
        .changes(query)
        .await?
        .pop()
        .ok_or_else(|| OaiError::Protocol("idDoesNotExist", format!("there is no record `{asked}`")))
}

async fn uris(site: &Site, base: &str, format: Format, changes: &[Change]) -> Result<Uris, OaiError> {
    let entries: Vec<_> =
        changes.iter().filter(|_| format.links_records()).filter_map(|change| change.entry.clone()).collect();
    Ok(site.list_info(format, base, &entries).await?.uris)
}

async fn list(
    site: &Site,
    base: &str,
    selection: Selection,
    with_records: bool,
    mut xml: XmlWriter,
) -> Result<XmlWriter, OaiError> {
    let size =
        if with_records { RECORDS_PER_PAGE } else { HEADERS_PER_PAGE }.min(site.limits.page_size).max(1);
    let mut query = selection.query.clone();
    // Fetch one extra change to detect whether another page follows.
    query.limit = size + 1;
    query.with_entries = with_records;
    let mut changes = site.catalog.changes(query).await?;
    if changes.is_empty() {
        return Err(OaiError::Protocol(
            "noRecordsMatch",
            "no record changed in that set and time".to_owned(),
        ));
    }
    let token = if changes.len() > size {
        Some(selection.token(changes[size - 1].sequence))
    } else {
        (selection.query.after > 0).then(String::new)
    };
    changes.truncate(size);
    let format = selection.format.format;
    let uris = uris(site, base, format, &changes).await?;
    let is_heavy = changes.len() > SMALL_PAGE_SIZE;
    let write = move || {
        xml.tag(if with_records { "ListRecords" } else { "ListIdentifiers" }).with(|xml| {
            changes.iter().for_each(|change| {
                if with_records { record(xml, change, format, &uris) } else { header(xml, change) }
            });
            xml.each("resumptionToken", token);
        });
        xml
    };
    Ok(compute(is_heavy, write).await)
}

fn header(xml: &mut XmlWriter, change: &Change) {
    xml.tag("header").attr_if("status", change.is_deletion.then_some("deleted")).with(|xml| {
        xml.tag("identifier").text(identifier::to_oai(&change.identifier));
        xml.tag("datestamp").text(Date::from(change.at));
        xml.tag("setSpec").text(&change.source);
    });
}

fn record(xml: &mut XmlWriter, change: &Change, format: Format, uris: &Uris) {
    xml.tag("record").with(|xml| {
        header(xml, change);
        let Some(entry) = &change.entry else { return };
        xml.tag("metadata").with(|xml| {
            write_linked_record(xml, &entry.record, entry.original.as_ref(), format, Detail::Full, uris);
        });
        xml.tag("about").with(|xml| provenance(xml, &entry.record, change.at.into(), format));
    });
}

fn provenance(xml: &mut XmlWriter, record: &Record, changed: Date, served: Format) {
    let origin = &record.provenance;
    let retrieved = origin.retrieved.unwrap_or(changed);
    let stamp = |date: Date| {
        if date.has_time() {
            jiff::Timestamp::from_millisecond(date.first_ms()).map_or(retrieved, Date::from)
        } else {
            date.first_second().truncated(Precision::Day)
        }
    };
    let address = origin.url.as_deref().and_then(|url| url.split('?').next()).map(valid_iri);
    let location = format!("{PROVENANCE} {PROVENANCE}.xsd");
    xml.tag("provenance")
        .attr("xmlns", PROVENANCE)
        .declare(&["xsi"])
        .attr("xsi:schemaLocation", location)
        .with(|xml| {
            xml.tag("originDescription")
                .attr("harvestDate", retrieved)
                .attr("altered", origin.format != Some(served) || !served.serves_originals())
                .with(|xml| {
                    xml.tag("baseURL")
                        .text(address.unwrap_or_else(|| format!("urn:isobroker:source:{}", origin.source)));
                    xml.tag("identifier")
                        .text(valid_iri(origin.origin_identifier.as_ref().unwrap_or(&record.identifier)));
                    xml.tag("datestamp").text(stamp(record.modified.unwrap_or(retrieved)));
                    xml.tag("metadataNamespace").text(formats::namespace_of(origin.format));
                });
        });
}
