//! The smaller classes of the model.

use serde::{Deserialize, Serialize};

use super::{
    Date, DateKind, Identifier, LinkFunction, Organisation, Party, Period, RelationKind, Restriction, Text,
    model_struct,
};

/// A date in the life of a resource.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// `None` when the document does not say what happened.
    pub kind: Option<DateKind>,
    pub date: Date,
}

model_struct! {
    /// A reference to a thesaurus, a specification, a publication or another resource.
    Citation {
        title: Text,
        uri: Option<String>,
        dates: Vec<Event>,
        identifiers: Vec<Identifier>,
        parties: Vec<Party>,
    }
}

model_struct! {
    Keyword {
        text: Text,
        uri: Option<String>,
        /// `MD_KeywordTypeCode`: `theme`, `place`, ….
        kind: Option<String>,
        thesaurus: Option<Citation>,
    }
}

impl Keyword {
    pub fn new(text: impl Into<Text>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

model_struct! {
    /// Limits on access to a resource, and conditions of its use.
    Constraints {
        access: Vec<Restriction>,
        /// What `otherRestrictions` on access are.
        access_notes: Vec<Licence>,
        usage: Vec<Restriction>,
        /// What `otherRestrictions` on use are: INSPIRE's conditions, and licences.
        usage_notes: Vec<Licence>,
        /// `useLimitation`.
        limitations: Vec<Licence>,
        /// `MD_ClassificationCode`.
        classifications: Vec<String>,
    }
}

impl Constraints {
    /// The conditions applying to access and use, wherever the record's INSPIRE version puts them.
    pub fn conditions(&self) -> impl Iterator<Item = &Licence> {
        self.usage_notes.iter().chain(&self.limitations)
    }
}

model_struct! {
    /// A licence or another statement of rights.
    Licence {
        text: Text,
        uri: Option<String>,
    }
}

impl Licence {
    /// The text, else the URI.
    pub fn label(&self) -> &str {
        self.text.original().or(self.uri.as_deref()).unwrap_or_default()
    }
}

model_struct! {
    /// Whether a resource meets a specification.
    Conformity {
        specification: Citation,
        /// `None` when it was not evaluated.
        pass: Option<bool>,
        explanation: Text,
    }
}

/// How fine the data is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Resolution {
    /// The denominator of the equivalent scale.
    Scale(u64),
    Distance {
        value: f64,
        unit: String,
    },
}

model_struct! {
    DataFormat {
        name: String,
        version: Option<String>,
        uri: Option<String>,
    }
}

impl DataFormat {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

model_struct! {
    /// An online resource: a distribution, a service endpoint or a page.
    Link {
        url: String,
        name: Text,
        description: Text,
        protocol: Option<String>,
        function: Option<LinkFunction>,
        /// The format or media type of what is there.
        format: Option<String>,
        licence: Option<Licence>,
    }
}

impl Link {
    pub fn to(url: impl Into<String>) -> Self {
        Self { url: url.into(), ..Self::default() }
    }

    /// Whether the link leads straight to the data.
    pub fn is_download(&self) -> bool {
        let by_protocol = || {
            self.protocol.as_ref().is_some_and(|protocol| protocol.to_ascii_uppercase().contains("DOWNLOAD"))
        };
        self.function.as_ref().map_or_else(by_protocol, |function| *function == LinkFunction::Download)
    }
}

model_struct! {
    /// What ISO 19119 says of a service.
    Service {
        /// `view`, `download`, `OGC:WMS`, ….
        kind: Option<String>,
        versions: Vec<String>,
        /// `SV_CouplingType`.
        coupling: Option<String>,
        operations: Vec<Operation>,
        operates_on: Vec<CoupledResource>,
    }
}

model_struct! {
    Operation {
        name: String,
        /// `DCPList`.
        platforms: Vec<String>,
        endpoints: Vec<Link>,
    }
}

model_struct! {
    /// A dataset that a service operates on.
    CoupledResource {
        identifier: Option<String>,
        /// Where its metadata is.
        url: Option<String>,
        /// The operation that reaches it.
        operation: Option<String>,
        /// Its name in the service: a layer, say.
        name: Option<String>,
    }
}

model_struct! {
    /// A link to another resource.
    Relation {
        kind: Option<RelationKind>,
        /// `DS_InitiativeTypeCode`.
        initiative: Option<String>,
        target: Citation,
    }
}

model_struct! {
    /// A research project that a resource came from.
    Project {
        title: Text,
        acronym: Option<String>,
        description: Text,
        identifiers: Vec<Identifier>,
        uri: Option<String>,
        period: Period,
        funding: Vec<Funding>,
    }
}

model_struct! {
    Funding {
        funder: Option<Organisation>,
        /// The programme or the grant.
        name: Text,
        /// The grant's number.
        award: Option<String>,
    }
}

model_struct! {
    /// Where a publication appeared.
    Bibliographic {
        /// The kind of publication: `journal article`, `book`, ….
        genre: Option<String>,
        /// The journal, book or proceedings.
        container: Option<String>,
        series: Option<String>,
        volume: Option<String>,
        issue: Option<String>,
        pages: Option<String>,
        isbn: Option<String>,
        issn: Option<String>,
        /// A ready-made reference.
        citation: Option<String>,
    }
}

impl Bibliographic {
    /// The first page and the last.
    pub(crate) fn page_range(&self) -> (Option<&str>, Option<&str>) {
        let mut pages = self
            .pages
            .iter()
            .flat_map(|pages| pages.split(['-', '\u{2013}']))
            .map(str::trim)
            .filter(|page| !page.is_empty());
        (pages.next(), pages.next())
    }
}
