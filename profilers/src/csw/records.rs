//! GetRecords and GetRecordById.

use axum::http::HeaderMap;
use isobroker_model::Date;
use isobroker_model::formats::{Detail, Format, write_record};
use isobroker_model::query::Query;
use isobroker_model::seams::Route;
use isobroker_model::uri::valid_iri;
use isobroker_model::xml::{Fragment, XmlWriter};

use super::VERSION;
use super::exception::Exception;
use super::request::{GetRecordById, GetRecords};
use crate::http::{SMALL_PAGE_SIZE, compute};
use crate::{Site, live};

pub(super) async fn get_records(
    site: &Site,
    request: GetRecords,
    mut route: Route,
    mut xml: XmlWriter,
) -> Result<(XmlWriter, HeaderMap), Exception> {
    let GetRecords { output, only_count, start_position, max_records, filter, sort, request_id, hop_count } =
        request;
    let mut query = Query::new(filter);
    query.sort = sort;
    query.offset = usize::try_from(start_position - 1).unwrap_or(usize::MAX);
    query.limit = if only_count { 0 } else { max_records.min(site.limits.page_size as u64) as usize };
    query.with_originals = output.needs_originals();
    query.only_for = output.full_format();
    let page = match hop_count {
        Some(hops) => {
            route.hops = route.hops.min(hops);
            site.search_everywhere(query, &route).await?
        }
        None => site.catalog.search(query).await?,
    };
    let headers = live::headers(&page.live);

    let returned = page.entries.len() as u64;
    let next = Some(start_position.saturating_add(returned)).filter(|next| *next <= page.total).unwrap_or(0);
    let write = move || {
        xml.tag("csw:GetRecordsResponse").declare(&["csw"]).attr("version", VERSION).with(|xml| {
            xml.each("csw:RequestId", request_id.as_deref().map(valid_iri));
            xml.tag("csw:SearchStatus").attr("timestamp", Date::from(jiff::Timestamp::now())).empty();
            // The schema has no element for notes about live sources.
            live::remarks(&page.live).for_each(|remark| xml.comment(&remark));
            xml.tag("csw:SearchResults")
                .attr("numberOfRecordsMatched", page.total)
                .attr("numberOfRecordsReturned", returned)
                .attr("nextRecord", next)
                .attr_if("recordSchema", output.schema())
                .attr_if("elementSet", output.element_set())
                .with(|xml| output.write(xml, &page.entries));
        });
        xml
    };
    Ok((compute(returned as usize > SMALL_PAGE_SIZE, write).await, headers))
}

pub(super) async fn get_by_id(
    site: &Site,
    request: GetRecordById,
    route: Route,
    mut xml: XmlWriter,
) -> Result<XmlWriter, Exception> {
    let GetRecordById { output, mut identifiers } = request;
    let mut seen = std::collections::HashSet::new();
    identifiers.retain(|identifier| seen.insert(identifier.clone()));
    // This operation has no paging. One extra identifier is allowed, because KVP also adds the unsplit comma-separated
    // list.
    if identifiers.len() > site.limits.page_size.saturating_add(1) {
        return Err(Exception::invalid(
            "Id",
            format_args!("there are more identifiers than the limit page_size ({})", site.limits.page_size),
        ));
    }
    let entries = site.get_anywhere(identifiers, &route).await?;
    let is_heavy = entries.len() > SMALL_PAGE_SIZE;
    let write = move || {
        xml.tag("csw:GetRecordByIdResponse").declare(&["csw"]).with(|xml| output.write(xml, &entries));
        xml
    };
    Ok(compute(is_heavy, write).await)
}

pub(super) async fn get_original(
    xml: &mut XmlWriter,
    site: &Site,
    identifier: String,
) -> Result<(), Exception> {
    let entry = site.catalog.get(vec![identifier.clone()]).await?.pop().ok_or_else(|| {
        Exception::new("NotFound", Some("id"), format_args!("there is no record `{identifier}`"))
    })?;
    match entry.original.filter(|original| original.format().is_xml()) {
        Some(original) => original.write_untouched(xml),
        None => write_record(xml, &entry.record, None, Format::Iso19139, Detail::Full),
    }
    Ok(())
}

pub(super) fn acknowledge(xml: &mut XmlWriter, mut request: Fragment) -> Result<(), Exception> {
    Ok(request.parse(|request| {
        xml.tag("csw:Acknowledgement")
            .declare(&["csw"])
            .attr("timeStamp", Date::from(jiff::Timestamp::now()))
            .with(|xml| {
                xml.tag("csw:EchoedRequest").with(|xml| request.write(xml));
            });
    })?)
}
