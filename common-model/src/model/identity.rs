use super::model_struct;

model_struct! {
    /// A code that names a resource.
    Identifier {
        /// The value of the identifier.
        code: String,
        /// The namespace in which the code is unique.
        code_space: Option<String>,
        /// Where the code resolves, if the document says.
        uri: Option<String>,
    }
}

impl Identifier {
    /// An identifier with no code space or URI.
    pub fn new(code: impl Into<String>) -> Self {
        Self { code: code.into(), ..Self::default() }
    }

    /// The bare DOI, if this is one in any of its spellings.
    pub fn doi(&self) -> Option<&str> {
        doi(&self.code).or_else(|| self.uri.as_deref().and_then(doi))
    }
}

fn doi(written: &str) -> Option<&str> {
    let (before, doi) = written.split_at(written.find("10.")?);
    let before = before.trim().to_ascii_lowercase();
    let (registrant, suffix) = doi[3..].split_once('/')?;
    let labelled =
        before.is_empty() || ["doi.org/", "doi:", "doi", "doi/"].iter().any(|end| before.ends_with(end));
    let numeric = registrant.len() >= 4 && registrant.bytes().all(|b| b.is_ascii_digit() || b == b'.');
    (labelled && numeric && !suffix.is_empty()).then_some(doi.trim())
}

/// Whether an identifier is unique worldwide: a UUID, a URI or a DOI.
///
/// ```
/// use isobroker_model::is_global_identifier;
/// assert!(is_global_identifier("oai:example.org:12") && is_global_identifier("10.1000/182"));
/// assert!(!is_global_identifier("prod1") && !is_global_identifier("smith:2004"));
/// ```
pub fn is_global_identifier(identifier: &str) -> bool {
    const SCHEMES: [&str; 7] = ["urn", "oai", "hdl", "ark", "info", "tag", "uuid"];
    let uri = identifier.split_once(':').is_some_and(|(scheme, rest)| {
        let known = SCHEMES.iter().any(|known| known.eq_ignore_ascii_case(scheme));
        (known || rest.starts_with("//")) && rest.len() > 2 && !scheme.contains(' ')
    });
    uri || uuid::Uuid::try_parse(identifier).is_ok() || doi(identifier).is_some()
}
