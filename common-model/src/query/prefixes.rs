use super::{FilterError, Property};
use crate::xml::{Element, ns};

/// The namespace prefixes that a request declares.
#[derive(Clone, Debug, Default)]
pub struct Prefixes(Vec<(String, String)>);

impl Prefixes {
    /// Reads CSW's `NAMESPACE` parameter: `xmlns(a=http://…),xmlns(http://…)`.
    pub fn parse(written: &str) -> Option<Self> {
        let declarations = written
            .split("xmlns(")
            .map(|it| it.trim().trim_end_matches(',').trim())
            .filter(|it| !it.is_empty())
            .map(|it| {
                let declaration = it.strip_suffix(')')?;
                let (prefix, uri) = declaration
                    .split_once('=')
                    .filter(|(prefix, _)| !prefix.contains(':'))
                    .unwrap_or(("", declaration));
                Some((prefix.trim().to_owned(), uri.trim().to_owned()))
            });
        declarations.collect::<Option<_>>().map(Self)
    }

    /// These prefixes plus those in scope at an element. The element's prefixes take precedence.
    pub fn and_those_at(&self, element: Element<'_>) -> Self {
        let own = element.namespaces().map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned()));
        Self(own.chain(self.0.iter().cloned()).collect())
    }

    /// The namespace and the local part of a name. An undeclared prefix has its conventional meaning, if any.
    pub fn resolve<'a>(&'a self, name: &'a str) -> (Option<&'a str>, &'a str) {
        let (prefix, local) = name.trim().split_once(':').unwrap_or(("", name.trim()));
        let declared = self.0.iter().find(|(known, _)| known == prefix).map(|(_, uri)| uri.as_str());
        (declared.or_else(|| ns::conventional(prefix)), local)
    }

    /// The last step of a path, under the usual prefix of its namespace.
    pub fn conventional_name(&self, path: &str) -> String {
        let step = path
            .trim()
            .rsplit('/')
            .find(|step| !step.is_empty() && !step.starts_with("gco:"))
            .unwrap_or_default();
        let (namespace, local) = self.resolve(step);
        let prefix = ["dc", "dct", "csw", "ows", "apiso"]
            .into_iter()
            .find(|prefix| step.contains(':') && ns::conventional(prefix) == namespace);
        prefix.map_or_else(|| step.to_owned(), |prefix| format!("{prefix}:{local}"))
    }

    /// Finds the property that a name or path refers to under these prefixes.
    pub fn property(&self, name: &str) -> Result<Property, FilterError> {
        Property::named(&self.conventional_name(name))
            .ok_or_else(|| FilterError::UnknownProperty(name.trim().to_owned()))
    }
}
