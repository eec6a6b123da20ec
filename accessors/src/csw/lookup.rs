//! Requests one record by `GetRecordById`. In CSW, a reply without a record means that the record is gone.

use isobroker_model::formats::{Document, ReadError};
use isobroker_model::seams::{AccessError, Event, Harvest, Presence};

use super::dialect::Dialect;
use super::fallback::is_held_richer;
use crate::Fetcher;
use crate::completeness::ends_harvest;
use crate::http::without_credentials;
use crate::listing::Page;

/// `None` if the server says that it has no such record in this schema.
async fn fetch(
    fetcher: &Fetcher,
    dialect: &Dialect,
    identifier: &str,
) -> Result<Option<Document>, AccessError> {
    let request = dialect.records(&[identifier.to_owned()]);
    let page = match Page::fetch(fetcher, &request).await {
        Err(AccessError::Source { cause, .. }) if matches!(cause.downcast_ref(), Some(ReadError::Fault(fault)) if fault.code == "NotFound") =>
        {
            return Ok(None);
        }
        page => page?,
    };
    if page.received() == 0 {
        return Ok(None);
    }
    let found =
        page.documents.into_iter().find(|document| document.identifier().as_deref() == Some(identifier));
    found.map(Some).ok_or_else(|| AccessError::at(request.shown(), "the answer is not that record"))
}

pub(super) async fn look_up(
    fetcher: &Fetcher,
    dialect: &Dialect,
    identifier: &str,
    harvest: &dyn Harvest,
) -> Result<Presence, AccessError> {
    let send = async |document, dialect: &Dialect| {
        let item = identifier.to_owned();
        let url = Some(without_credentials(&dialect.link(identifier)).into());
        let events = vec![
            Event::Document { item: item.clone(), document, url },
            Event::Finished { item, stamp: None },
        ];
        harvest.send(events).await.map(|()| Presence::Found)
    };
    match fetch(fetcher, dialect, identifier).await {
        Ok(Some(document)) => return send(document, dialect).await,
        Ok(None) if dialect.is_dublin_core() => return Ok(Presence::Gone),
        Err(error) if dialect.is_dublin_core() || ends_harvest(&error) => return Err(error),
        // The record may only lack an ISO form. Every record has Dublin Core.
        _ => {}
    }
    let plain = dialect.in_dublin_core();
    match fetch(fetcher, &plain, identifier).await? {
        None => Ok(Presence::Gone),
        Some(_) if is_held_richer(identifier, harvest).await? => Ok(Presence::Found),
        Some(document) => send(document, &plain).await,
    }
}
