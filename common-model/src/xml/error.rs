use crate::LimitError;

/// Why a document, or a record in it, is not XML that can be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum XmlError {
    #[error("{0}")]
    Io(#[from] std::io::Error),
    #[error("it is empty")]
    Empty,
    #[error("it is not XML; it starts with `{0}`")]
    NotXml(String),
    #[error("it is not well-formed XML at line {line}: {cause}")]
    Syntax { line: usize, cause: String },
    #[error("it is cut short at line {line}, inside <{element}>")]
    Truncated { line: usize, element: String },
    #[error("{}", LimitError::DocumentDepth(*.0))]
    TooDeep(usize),
    #[error("{}", LimitError::RecordBytes(*.0))]
    TooLarge(u64),
    #[error("its entities expand to more than {0} bytes, the limit on entity expansion")]
    EntityExpansion(usize),
}
