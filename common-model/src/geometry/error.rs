use super::UnknownCrs;

/// Why a geometry in WKT or GML cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// The name of the coordinate reference system is not known.
    #[error("{}", UnknownCrs(.0.clone()))]
    UnknownCrs(String),
    /// A position cannot be converted to longitude and latitude.
    #[error("a position is outside its coordinate reference system")]
    OutsideCrs,
    /// A shape has the wrong number of parts.
    #[error("{shape} needs {needs}")]
    WrongCount {
        /// The kind of shape, such as `a line`.
        shape: &'static str,
        /// What it must have, such as `two positions`.
        needs: &'static str,
    },
    /// A coordinate is not a number.
    #[error("`{0}` is not a number")]
    NotNumber(String),
    /// The text has more than this many levels of brackets.
    #[error("it nests deeper than {0} brackets")]
    TooDeep(usize),
    /// The text breaks the grammar of WKT, for this reason.
    #[error("it is not well-known text: {0}")]
    NotWkt(String),
    /// The text is WKT, and has no shape that can be used.
    #[error("it is empty, has too few positions, or is not on the Earth")]
    NoShape,
}

impl GeometryError {
    pub(super) const fn needs(shape: &'static str, needs: &'static str) -> Self {
        Self::WrongCount { shape, needs }
    }
}

impl From<UnknownCrs> for GeometryError {
    fn from(error: UnknownCrs) -> Self {
        Self::UnknownCrs(error.0)
    }
}
