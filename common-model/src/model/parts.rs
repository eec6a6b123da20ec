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
    /// When the event happened.
    pub date: Date,
}

model_struct! {
    /// A reference to a thesaurus, a specification, a publication or another resource.
    Citation {
        /// The title of the cited resource.
        title: Text,
        /// The address of the cited resource.
        uri: Option<String>,
        /// When the cited resource was created, published or revised.
        dates: Vec<Event>,
        /// The identifiers of the cited resource, such as a DOI.
        identifiers: Vec<Identifier>,
        /// The authors and others who are responsible for the cited resource.
        parties: Vec<Party>,
    }
}

model_struct! {
    /// A word or phrase that describes the subject of a resource.
    Keyword {
        /// The keyword and its translations.
        text: Text,
        /// The URI of the concept that the keyword names.
        uri: Option<String>,
        /// `MD_KeywordTypeCode`: `theme`, `place`, ….
        kind: Option<String>,
        /// The controlled vocabulary that the keyword comes from.
        thesaurus: Option<Citation>,
    }
}

impl Keyword {
    /// A free keyword, with no URI or thesaurus.
    pub fn new(text: impl Into<Text>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

model_struct! {
    /// Limits on access to a resource, and conditions of its use.
    Constraints {
        /// The restriction codes in `accessConstraints`.
        access: Vec<Restriction>,
        /// The statements that explain `otherRestrictions` on access.
        access_notes: Vec<Licence>,
        /// The restriction codes in `useConstraints`.
        usage: Vec<Restriction>,
        /// The statements that explain `otherRestrictions` on use: INSPIRE's conditions, and licences.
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
        /// The name of the licence, or the text of the statement.
        text: Text,
        /// The URI that identifies the licence or statement.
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
        /// The specification that the resource was evaluated against.
        specification: Citation,
        /// `None` when it was not evaluated.
        pass: Option<bool>,
        /// What conformity means for this result.
        explanation: Text,
    }
}

/// The spatial resolution of the data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Resolution {
    /// The denominator of the equivalent scale.
    Scale(u64),
    /// The ground sample distance.
    Distance {
        /// The distance, in `unit`.
        value: f64,
        /// The unit of measure, such as `m`.
        unit: String,
    },
}

model_struct! {
    /// A format in which the resource is distributed: `MD_Format`.
    DataFormat {
        /// The name or media type of the format.
        name: String,
        /// The version of the format.
        version: Option<String>,
        /// The URI that identifies the format.
        uri: Option<String>,
    }
}

impl DataFormat {
    /// A format of which only the name is known.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

model_struct! {
    /// An online resource: a distribution, a service endpoint or a page.
    Link {
        /// The address of the online resource.
        url: String,
        /// The label of the link, or the name of a layer in a service.
        name: Text,
        /// What the online resource is or does.
        description: Text,
        /// The protocol to connect with, such as `OGC:WMS`.
        protocol: Option<String>,
        /// What the link is for, such as download.
        function: Option<LinkFunction>,
        /// The format or media type of the link's target.
        format: Option<String>,
        /// The licence of this distribution.
        licence: Option<Licence>,
    }
}

impl Link {
    /// A link of which only the URL is known.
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
    /// The ISO 19119 description of a service.
    Service {
        /// `view`, `download`, `OGC:WMS`, ….
        kind: Option<String>,
        /// The supported versions of the service type, such as `1.3.0`.
        versions: Vec<String>,
        /// `SV_CouplingType`.
        coupling: Option<String>,
        /// The operations that the service offers.
        operations: Vec<Operation>,
        /// The datasets that the service serves.
        operates_on: Vec<CoupledResource>,
    }
}

model_struct! {
    /// An operation of a service: `SV_OperationMetadata`.
    Operation {
        /// The name of the operation, such as `GetCapabilities`.
        name: String,
        /// `DCPList`.
        platforms: Vec<String>,
        /// The addresses at which the operation is called.
        endpoints: Vec<Link>,
    }
}

model_struct! {
    /// A dataset that a service operates on.
    CoupledResource {
        /// The identifier of the dataset.
        identifier: Option<String>,
        /// The address of the dataset's metadata.
        url: Option<String>,
        /// The operation that gives access to the dataset.
        operation: Option<String>,
        /// The dataset's name in the service, such as a layer name.
        name: Option<String>,
    }
}

model_struct! {
    /// A link to another resource.
    Relation {
        /// How the other resource relates to this one.
        kind: Option<RelationKind>,
        /// `DS_InitiativeTypeCode`.
        initiative: Option<String>,
        /// The other resource.
        target: Citation,
    }
}

model_struct! {
    /// A research project that a resource came from.
    Project {
        /// The full name of the project.
        title: Text,
        /// The short name of the project.
        acronym: Option<String>,
        /// The abstract of the project.
        description: Text,
        /// The codes that identify the project.
        identifiers: Vec<Identifier>,
        /// The URI or web page of the project.
        uri: Option<String>,
        /// When the project starts and ends.
        period: Period,
        /// The grants that pay for the project.
        funding: Vec<Funding>,
    }
}

model_struct! {
    /// A grant or programme that pays for a project.
    Funding {
        /// The organisation that provides the money.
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
        /// The series that the publication is part of.
        series: Option<String>,
        /// The volume of the journal or series.
        volume: Option<String>,
        /// The issue number within the volume.
        issue: Option<String>,
        /// A page or a range of pages, such as `12-19`.
        pages: Option<String>,
        /// The International Standard Book Number.
        isbn: Option<String>,
        /// The International Standard Serial Number of the journal or series.
        issn: Option<String>,
        /// A formatted bibliographic reference.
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
