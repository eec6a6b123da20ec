use super::{Format, ServiceFault, bibtex};
use crate::LimitError;
use crate::json::JsonError;
use crate::xml::XmlError;

/// Why the rest of a document cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    #[error(transparent)]
    Xml(#[from] XmlError),
    #[error("it is a web page, not metadata")]
    WebPage,
    #[error("it holds no record in a format that is read; its root is {0}")]
    UnknownFormat(String),
    #[error("the server reports {0}")]
    Fault(ServiceFault),
    #[error("it is not valid {syntax}: {cause}")]
    Syntax { syntax: &'static str, cause: String },
    #[error(
        "it is a THREDDS catalogue without datasets of its own; as a source of the type thredds, its references are followed"
    )]
    OnlyReferences,
    #[error("it is {0} that describes no dataset, service or catalogue")]
    NoCatalogue(&'static str),
    /// The input failed, or cannot be decoded.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// A document that must be read whole is too large.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

impl From<JsonError> for ReadError {
    fn from(error: JsonError) -> Self {
        match error {
            JsonError::Io(error) => Self::Io(error),
            JsonError::Syntax { .. } => Self::Syntax { syntax: "JSON", cause: error.to_string() },
        }
    }
}

/// Why one record cannot be read. Its text becomes the cause of an [`Unreadable`](super::Unreadable).
#[derive(Debug, thiserror::Error)]
pub(super) enum RecordError {
    #[error("it is an empty record")]
    Empty,
    #[error("it is not a JSON object")]
    NotObject,
    #[error("it is not stored in a syntax that {0} has")]
    WrongSyntax(Format),
    #[error(transparent)]
    Limit(#[from] LimitError),
    #[error(transparent)]
    Xml(#[from] XmlError),
    #[error("it is not valid JSON: {0}")]
    Json(#[from] serde_json::Error),
    #[error(transparent)]
    Triples(#[from] oxttl::TurtleSyntaxError),
    /// The RDF parser stopped inside the record, with this message.
    #[error("{0}")]
    CutShort(String),
    #[error(transparent)]
    BibTex(#[from] bibtex::EntryError),
}
