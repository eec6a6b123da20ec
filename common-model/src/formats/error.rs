use super::{Format, ServiceFault, bibtex};
use crate::LimitError;
use crate::json::JsonError;
use crate::xml::XmlError;

/// Why the rest of a document cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The XML is malformed and cannot be repaired, or the XML reader failed for another reason.
    #[error(transparent)]
    Xml(#[from] XmlError),
    /// The document is an HTML page.
    #[error("it is a web page, not metadata")]
    WebPage,
    /// The document has no record in a supported format. The value describes its root element.
    #[error("it holds no record in a format that is read; its root is {0}")]
    UnknownFormat(String),
    /// The document is an error reply from a service.
    #[error("the server reports {0}")]
    Fault(ServiceFault),
    /// The document is not valid JSON or RDF.
    #[error("the document is not valid {syntax}: {cause}")]
    Syntax {
        /// The name of the syntax, such as `JSON` or `Turtle`.
        syntax: &'static str,
        /// The parser's message.
        cause: String,
    },
    /// The document is a THREDDS catalogue that only refers to other catalogues.
    #[error(
        "the document is a THREDDS catalogue without datasets of its own; \
         its references are followed only in a source of the type thredds"
    )]
    OnlyReferences,
    /// The document is valid in the named syntax, but it is not metadata.
    #[error("the document is {0} that describes no dataset, service or catalogue")]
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
    #[error("the record is not a JSON object")]
    NotObject,
    #[error("the record is not stored in a syntax of {0}")]
    WrongSyntax(Format),
    #[error(transparent)]
    Limit(#[from] LimitError),
    #[error(transparent)]
    Xml(#[from] XmlError),
    #[error("the record is not valid JSON: {0}")]
    Json(#[from] serde_json::Error),
    #[error(transparent)]
    Triples(#[from] oxttl::TurtleSyntaxError),
    /// Any other cause, in the words of a reader or of its parser.
    #[error("{0}")]
    Other(String),
    #[error(transparent)]
    BibTex(#[from] bibtex::EntryError),
}
