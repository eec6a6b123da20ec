//! The public properties of a format.

use super::Format;
use super::descriptor::Writer;

impl Format {
    /// The display name, such as `ISO 19139`.
    pub fn label(self) -> &'static str {
        self.descriptor().label
    }

    /// The media type of a document in this format.
    pub fn media_type(self) -> &'static str {
        self.descriptor().media_type
    }

    /// The extension of a file that is written in this format, without the dot.
    pub fn extension(self) -> &'static str {
        self.descriptor().extension
    }

    /// Every extension that a file in this format may have, in lower case and without the dot.
    pub fn extensions(self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.extension()).chain(self.descriptor().other_extensions.iter().copied())
    }

    /// The URI that names the format in OAI-PMH, if it has one.
    pub fn namespace(self) -> Option<&'static str> {
        self.descriptor().namespace
    }

    /// The address of its XML Schema, if it is served with one.
    pub fn schema(self) -> Option<&'static str> {
        self.descriptor().schema
    }

    /// Whether its syntax is XML.
    pub fn is_xml(self) -> bool {
        self.media_type().ends_with("xml")
    }

    /// Whether it is a syntax of RDF.
    pub fn is_rdf(self) -> bool {
        self.descriptor().is_rdf
    }

    /// Whether records can be written in it. All formats can be read.
    pub fn is_writable(self) -> bool {
        self.writer().is_some()
    }

    /// Whether a written record refers to other records by their URIs, which the writer must then be given.
    pub fn links_records(self) -> bool {
        self.writer().is_some_and(|writer| writer.links_records)
    }

    /// Whether a record that was received in this format is served as its original.
    pub fn serves_originals(self) -> bool {
        self.writer().is_some_and(|writer| writer.originals.is_some())
    }

    /// The format that a namespace or a schema location from a server refers to.
    ///
    /// ```
    /// use isobroker_model::formats::Format;
    /// assert_eq!(Format::of_namespace("http://www.isotc211.org/2005/gmd"), Some(Format::Iso19139));
    /// ```
    pub fn of_namespace(namespace: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| (format.descriptor().has_namespace)(namespace))
    }

    /// A rank for how much information the format carries. If a source offers several formats, the highest is
    /// requested.
    pub fn richness(self) -> u8 {
        self.descriptor().richness
    }

    pub(super) fn writer(self) -> Option<&'static Writer> {
        self.descriptor().writer.as_ref()
    }
}
