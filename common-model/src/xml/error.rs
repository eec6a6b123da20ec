use crate::LimitError;

/// Why a document, or a record in it, is not XML that can be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum XmlError {
    /// The input could not be read or decoded.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// The input has no element and no text.
    #[error("it is empty")]
    Empty,
    /// The input has text but no element. The value is the start of the text.
    #[error("it is not XML; it starts with `{0}`")]
    NotXml(String),
    /// The XML is not well-formed, and could not be repaired.
    #[error("it is not well-formed XML at line {line}: {cause}")]
    Syntax {
        /// The line of the error, from 1.
        line: usize,
        /// The parser's description of the error.
        cause: String,
    },
    /// The input ends inside an element.
    #[error("it is cut short at line {line}, inside <{element}>")]
    Truncated {
        /// The line on which the input ends, from 1.
        line: usize,
        /// The local name of the element that is still open.
        element: String,
    },
    /// The nesting exceeds [`Limits::document_depth`](crate::Limits::document_depth), whose value is given.
    #[error("{}", LimitError::DocumentDepth(*.0))]
    TooDeep(usize),
    /// An element exceeds [`Limits::record_bytes`](crate::Limits::record_bytes), whose value is given.
    #[error("{}", LimitError::RecordBytes(*.0))]
    TooLarge(u64),
    /// The document's entities expand to more than this many bytes, or nest too deeply.
    #[error("its entities expand to more than {0} bytes, the limit on entity expansion")]
    EntityExpansion(usize),
}
