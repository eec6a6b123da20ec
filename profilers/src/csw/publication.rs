//! Transaction and Harvest.

use axum::http::{HeaderMap, StatusCode};
use isobroker_model::Limits;
use isobroker_model::formats::{Detail, Document, Format, Part, Parts, ReadError, Unreadable, write_record};
use isobroker_model::query::Filter;
use isobroker_model::seams::{Action, PublishError, Published};
use isobroker_model::uri::valid_iri;
use isobroker_model::xml::{Element, XmlWriter};

use super::exception::Exception;
use super::request::{Lookup, Request};
use super::{VERSION, xml_request};
use crate::Site;

/// Whether a request may write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Access {
    /// No token is set.
    Off,
    Denied,
    Granted,
}

pub(super) fn access(site: &Site, headers: &HeaderMap) -> Access {
    site.admin.as_ref().map_or(Access::Off, |admin| {
        admin.authorized_publisher(headers).map_or(Access::Denied, |_| Access::Granted)
    })
}

impl Access {
    pub(super) fn check(self, operation: &str) -> Result<(), Exception> {
        match self {
            Self::Granted => Ok(()),
            Self::Denied => Err(denied()),
            Self::Off => Err(Exception::new(
                "OperationNotSupported",
                Some(operation),
                format_args!("{operation} is off until ISOBROKER_ADMIN_TOKEN is set"),
            )),
        }
    }
}

fn denied() -> Exception {
    Exception::general(
        StatusCode::UNAUTHORIZED,
        "writing needs the admin token, as a bearer token or as the password",
    )
}

/// The element that an action came from: its name, and the client's handle for it.
#[derive(Clone, Debug)]
pub(super) struct Label(String, Option<String>);

#[derive(Debug)]
pub(super) enum Publish {
    Transaction { actions: Vec<(Label, Action)>, request_id: Option<String> },
    Harvest(String),
}

pub(super) fn read_harvest(get: Lookup<'_>) -> Result<Request, Exception> {
    if get("HarvestInterval").is_some() {
        return Err(Exception::invalid(
            "HarvestInterval",
            "to harvest a source periodically, add it to the config",
        ));
    }
    // `ResourceType` is not needed, because the type of the source is detected.
    get("Source")
        .map(|url| Request::Publish(Publish::Harvest(url)))
        .ok_or_else(|| Exception::missing("Source"))
}

pub(super) fn read_transaction(root: Element<'_>, limits: Limits) -> Result<Request, Exception> {
    let mut actions = Vec::new();
    for element in root.children() {
        let label = Label(element.name().to_owned(), element.attribute("handle").map(str::to_owned));
        let wrong = |cause: &str| label.error_response(cause);
        let found = match element.name() {
            "Update" if element.child("RecordProperty").is_some() => {
                return Err(wrong("single properties cannot be updated; send the whole record"));
            }
            "Insert" => documents(element, limits)
                .map_err(|cause| label.error_response(cause))?
                .into_iter()
                .map(Action::Insert)
                .collect(),
            "Update" => documents(element, limits)
                .map_err(|cause| label.error_response(cause))?
                .into_iter()
                .map(Action::Replace)
                .collect(),
            "Delete" => {
                // An empty filter must not delete every record.
                let filter =
                    xml_request::constraint(element, limits)?.filter(|filter| *filter != Filter::All);
                vec![Action::Delete(filter.ok_or_else(|| Exception::missing("Constraint"))?)]
            }
            _ => return Err(wrong("a Transaction holds only Insert, Update and Delete")),
        };
        actions.extend(found.into_iter().map(|action| (label.clone(), action)));
    }
    if actions.is_empty() {
        return Err(Exception::missing("Insert"));
    }
    Ok(Request::Publish(Publish::Transaction {
        actions,
        request_id: root.attribute("requestId").map(str::to_owned),
    }))
}

/// Why the records of an Insert or an Update cannot be read.
#[derive(Debug, thiserror::Error)]
enum ContentError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("{0}")]
    Unreadable(Box<Unreadable>),
    #[error("it holds no record")]
    Empty,
}

fn documents(action: Element<'_>, limits: Limits) -> Result<Vec<Document>, ContentError> {
    let mut documents = Vec::new();
    for content in action.children().filter(|child| child.name() != "Constraint").map(Element::detached) {
        for part in Parts::new(content.as_str().as_bytes(), limits)? {
            match part? {
                Part::Document(document) => documents.push(document),
                Part::Unreadable(fault) => return Err(ContentError::Unreadable(Box::new(fault))),
                _ => {}
            }
        }
    }
    if documents.is_empty() { Err(ContentError::Empty) } else { Ok(documents) }
}

impl Label {
    fn error_response(&self, cause: impl std::fmt::Display) -> Exception {
        Exception::invalid(
            self.1.as_ref().unwrap_or(&self.0),
            format_args!("{} was refused, and nothing was written: {cause}", self.0),
        )
    }
}

pub(super) async fn answer(
    xml: &mut XmlWriter,
    site: &Site,
    headers: &HeaderMap,
    request: Publish,
) -> Result<(), Exception> {
    let publisher =
        site.admin.as_ref().and_then(|admin| admin.authorized_publisher(headers)).ok_or_else(denied)?;
    let failure = |error, labels: &[Label]| match error {
        PublishError::Refused { action, cause } => labels
            .get(action)
            .map_or_else(|| Exception::invalid("Source", &cause), |label| label.error_response(&cause)),
        other => {
            tracing::error!("{other}");
            Exception::general(StatusCode::INTERNAL_SERVER_ERROR, other)
        }
    };
    match request {
        Publish::Harvest(url) => {
            let published = publisher.fetch(&url).await.map_err(|error| failure(error, &[]))?;
            xml.tag("csw:HarvestResponse")
                .declare(&["csw"])
                .with(|xml| write_response(xml, &published, &[], None));
        }
        Publish::Transaction { actions, request_id } => {
            let (labels, actions): (Vec<_>, Vec<_>) = actions.into_iter().unzip();
            let published = publisher.transact(actions).await.map_err(|error| failure(error, &labels))?;
            write_response(xml, &published, &labels, request_id.as_deref());
        }
    }
    Ok(())
}

fn write_response(xml: &mut XmlWriter, published: &Published, labels: &[Label], request_id: Option<&str>) {
    let handle = |action: usize| labels.get(action).and_then(|label| label.1.as_deref());
    xml.tag("csw:TransactionResponse").declare(&["csw"]).attr("version", VERSION).with(|xml| {
        xml.tag("csw:TransactionSummary").attr_if("requestId", request_id.map(valid_iri)).with(|xml| {
            xml.tag("csw:totalInserted").text(published.inserted.len());
            xml.tag("csw:totalUpdated").text(published.updated);
            xml.tag("csw:totalDeleted").text(published.deleted);
        });
        for group in published.inserted.chunk_by(|a, b| handle(a.0) == handle(b.0)) {
            xml.tag("csw:InsertResult").attr_if("handleRef", handle(group[0].0).map(valid_iri)).with(|xml| {
                group.iter().for_each(|(_, record)| {
                    write_record(xml, record, None, Format::CswRecord, Detail::Brief)
                });
            });
        }
    });
}
