//! Finds the records in XML: a single one, or those in a CSW reply, an OAI-PMH reply or any other wrapper.

use std::io::Read;

use super::descriptor::{Container, xml_readers};
use super::{
    Document, Envelope, Extracts, Format, Header, Part, ReadError, ServiceFault, Tables, Unreadable, cerif,
    dcat, json_links, openaire, rdf,
};
use crate::text::decode::Decoded;
use crate::xml::{Element, Splitter, Step, XmlError, ns};
use crate::{Date, Limits};

/// An element in the position of a record, in which no record has been found yet.
struct UnknownElement {
    depth: usize,
    line: usize,
    name: String,
}

pub(super) struct XmlParts<R> {
    splitter: Splitter<R>,
    pub(super) envelope: Envelope,
    root: Option<String>,
    /// The header of the open OAI-PMH record, with that record's depth and whether it gave a part.
    record: Option<(Header, usize, bool)>,
    unknown_element: Option<UnknownElement>,
    /// The rows of the open `CERIF` element, with its depth.
    tables: Option<(Tables, usize)>,
    extracts: Option<Extracts>,
    /// What is left of the last RDF graph.
    resources: Option<dcat::Resources>,
    /// What is left of capabilities or of a THREDDS catalogue.
    excerpts: std::vec::IntoIter<Document>,
    pub(super) leaves_links: bool,
    pub(super) base: Option<String>,
    limits: Limits,
    at_first_child: bool,
    any_part: bool,
}

impl<R: Read> XmlParts<R> {
    pub(super) fn new(input: Decoded<R>, limits: Limits) -> Self {
        Self {
            splitter: Splitter::over(input, limits),
            envelope: Envelope::default(),
            root: None,
            record: None,
            unknown_element: None,
            tables: None,
            extracts: None,
            resources: None,
            excerpts: Default::default(),
            leaves_links: false,
            base: None,
            limits,
            at_first_child: false,
            any_part: false,
        }
    }

    pub(super) fn advance(&mut self) -> Result<Option<Part>, ReadError> {
        loop {
            if let Some(extract) = self.extracts.as_mut().and_then(Iterator::next) {
                return Ok(Some(Part::Document(extract.document)));
            }
            if let Some(part) = self.resources.as_mut().and_then(Iterator::next) {
                return Ok(Some(part));
            }
            if let Some(document) = self.excerpts.next() {
                return Ok(Some(Part::Document(document)));
            }
            let step = self.splitter.next()?;
            let first_child = std::mem::take(&mut self.at_first_child);
            let part = match step {
                Step::Open => self.on_open(first_child)?,
                Step::Close => self.on_close(),
                Step::End if self.any_part || self.envelope.is_list => return Ok(None),
                Step::End => return Err(ReadError::UnknownFormat(self.root.take().unwrap_or_default())),
            };
            if part.is_some() {
                self.any_part = true;
                self.unknown_element = None;
                if let Some((_, _, gave_part)) = &mut self.record {
                    *gave_part = true;
                }
                return Ok(part);
            }
        }
    }

    fn on_open(&mut self, first_child: bool) -> Result<Option<Part>, ReadError> {
        let depth = self.splitter.depth();
        let line = self.splitter.line();
        if let Some((tables, _)) = &mut self.tables {
            let added = self.splitter.capture()?.and_then(|mut row| row.parse(|row| tables.add(row)));
            return Ok(added.err().map(|error| self.unreadable(line, error.to_string())));
        }
        let namespace = self.splitter.namespace();
        let name = self.splitter.name();
        let parent = self.splitter.ancestor(1);
        let shown = || match namespace.as_str() {
            "" => format!("<{name}>"),
            _ => format!("<{name}> in {namespace}"),
        };
        let mut containers = xml_readers().filter_map(|(_, reader)| reader.container.as_ref());
        if depth == 1
            && let Some(container) = containers.find(|it| (it.is_root)(name, &namespace))
        {
            return self.cut_into_excerpts(container).map(|()| None);
        }
        if (name, namespace.as_str()) == ("entry", ns::ATOM) || (name == "item" && parent == "channel") {
            return self.feed_entry(line).map(Some);
        }
        // A container of any name is Dublin Core if it opens with a Dublin Core element.
        let in_place_of_record =
            depth == 2 || self.unknown_element.as_ref().is_some_and(|it| it.depth + 1 == depth);
        let dublin_core = first_child
            && in_place_of_record
            && parent != "feed"
            && [ns::DC, ns::DCT].contains(&namespace.as_str());
        let is_bare_marc = (parent, name, namespace.as_str()) == ("collection", "record", "");
        let opens_bare_marc = first_child
            && in_place_of_record
            && parent == "record"
            && ["leader", "controlfield"].contains(&name);
        let is_first_field = dublin_core || opens_bare_marc;
        if is_first_field
            || is_bare_marc
            || xml_readers().any(|(_, reader)| (reader.is_root)(name, &namespace))
        {
            let captured =
                if is_first_field { self.splitter.capture_parent()? } else { self.splitter.capture()? };
            let header = self.record.as_ref().map(|(header, ..)| header.clone());
            return Ok(Some(match captured {
                Ok(fragment) => Part::Document(Document::new(fragment, header)),
                Err(error) => self.unreadable(line, error.to_string()),
            }));
        }
        if name == "RDF"
            && namespace == ns::RDF
            && (depth == 1 || self.record.is_some() || self.envelope.is_list)
        {
            return self.graph(line, depth == 1);
        }
        if name == cerif::ROOT {
            self.tables = Some((Tables::default(), depth));
            self.unknown_element = None;
            self.envelope.is_list = true;
            return Ok(None);
        }
        if openaire::is_context(name, &namespace) {
            self.envelope.is_list = true;
            drop(self.splitter.capture()?);
            return Ok(self.record.as_ref().map(|(header, ..)| Part::Context(header.clone())));
        }
        self.root.get_or_insert_with(shown);
        let count = |name| self.splitter.attribute(name)?.parse().ok();
        match (parent, name) {
            _ if self.unknown_element.is_some() => self.at_first_child = true,
            ("", _) if name.eq_ignore_ascii_case("html") => return Err(ReadError::WebPage),
            ("" | "Body", "ExceptionReport" | "ServiceExceptionReport")
            | ("Body", "Fault")
            | ("OAI-PMH", "error") => match self.parse_element(ServiceFault::of)? {
                Some(fault) if fault.code != "noRecordsMatch" => return Err(ReadError::Fault(fault)),
                _ => {
                    self.envelope.is_list = true;
                    self.envelope.matches_nothing = true;
                }
            },
            ("", "feed") | ("rss", "channel") => self.envelope.is_list = true,
            ("feed" | "channel", "totalResults") => {
                self.envelope.total = self.parse_element(|it| it.text()?.parse().ok())?
            }
            ("feed" | "channel", "link")
                if self
                    .splitter
                    .attribute("rel")
                    .is_some_and(|rel| json_links::has_relation(&rel, "next")) =>
            {
                let is_feed = self.splitter.attribute("type").is_none_or(|kind| !kind.contains("html"));
                if is_feed || self.envelope.next_page.is_none() {
                    self.envelope.next_page = self.splitter.attribute("href");
                }
            }
            (_, "SearchResults") => {
                self.envelope.total = count("numberOfRecordsMatched");
                self.envelope.next_record = count("nextRecord");
                self.envelope.is_list = true;
            }
            (_, "GetRecordByIdResponse" | "ListRecords" | "ListIdentifiers") => self.envelope.is_list = true,
            ("OAI-PMH", "responseDate") => {
                self.envelope.response_date = self.parse_element(|it| Date::parse(&it.text()?))?
            }
            ("ListRecords" | "ListIdentifiers" | "OAI-PMH", "resumptionToken") => {
                self.envelope.total = count("completeListSize");
                self.envelope.resumption_token =
                    self.parse_element(|token| token.text().map(String::from))?;
            }
            ("ListIdentifiers", "header") => return Ok(Some(Part::Header(self.parse_element(header)?))),
            // pycsw wraps each header of that list in a record.
            ("record", "header") if self.splitter.ancestor(2) == "ListIdentifiers" => {
                return Ok(Some(Part::Header(self.parse_element(header)?)));
            }
            ("record", "header") => self.record = Some((self.parse_element(header)?, depth - 1, false)),
            // These may hold Dublin Core that describes no record.
            ("record", "about") | ("set", "setDescription") | ("Identify", "description") => {
                drop(self.splitter.capture()?)
            }
            ("SearchResults" | "GetRecordByIdResponse" | "metadata", _)
                if parent != "metadata" || self.record.is_some() =>
            {
                self.unknown_element = Some(UnknownElement { depth, line, name: shown() });
                self.at_first_child = true;
            }
            _ => self.at_first_child = true,
        }
        Ok(None)
    }

    fn cut_into_excerpts(&mut self, container: &Container) -> Result<(), ReadError> {
        let base = self.base.as_deref();
        let mut whole = self.splitter.capture_up_to(self.limits.document_bytes)??;
        let documents = whole.parse(|root| (container.cut)(root, base))?;
        self.envelope.is_list = true;
        self.excerpts =
            Some(documents).filter(|all| !all.is_empty()).ok_or(ReadError::OnlyReferences)?.into_iter();
        Ok(())
    }

    /// An entry that contains a whole ISO record is read as that ISO record.
    fn feed_entry(&mut self, line: usize) -> Result<Part, ReadError> {
        let mut entry = match self.splitter.capture()? {
            Ok(entry) => entry,
            Err(error) => return Ok(self.unreadable(line, error.to_string())),
        };
        let carried = |root: Element<'_>| {
            root.descendants().find(|it| super::iso::is_root(it.name())).map(Element::detached)
        };
        let record = entry.as_str().contains("_Metadata").then(|| entry.parse(carried).ok()?).flatten();
        Ok(Part::Document(Document::new(
            record.unwrap_or(entry),
            self.record.as_ref().map(|(header, ..)| header.clone()),
        )))
    }

    /// Reads an `rdf:RDF` element: a whole catalogue, or the metadata of one OAI-PMH record.
    fn graph(&mut self, line: usize, is_whole: bool) -> Result<Option<Part>, ReadError> {
        let max_bytes = if is_whole { self.limits.document_bytes } else { self.limits.record_bytes };
        let mut inner = Envelope::default();
        let captured = self.splitter.capture_up_to(max_bytes)?.map_err(ReadError::from);
        let read =
            captured.and_then(|fragment| rdf::read_xml(fragment, self.base.as_deref())).and_then(|graph| {
                dcat::Resources::of(
                    graph,
                    Format::RdfXml,
                    self.limits,
                    if is_whole { &mut self.envelope } else { &mut inner },
                )
            });
        let mut resources = match read {
            Ok(resources) => resources,
            Err(error) if is_whole => return Err(error),
            Err(error) => return Ok(Some(self.unreadable(line, error.to_string()))),
        };
        // In a list, a graph is one record, and must count as one; what else it describes is its context.
        let first = if is_whole { resources.next() } else { resources.primary() };
        self.resources = is_whole.then_some(resources);
        let header = self.record.as_ref().map(|(header, ..)| header.clone());
        Ok(first.map(|part| match part {
            Part::Document(document) => Part::Document(document.with_header(header)),
            other => other,
        }))
    }

    fn on_close(&mut self) -> Option<Part> {
        let depth = self.splitter.depth();
        if let Some((tables, _)) = self.tables.take_if(|(_, own_depth)| depth < *own_depth) {
            let header = self.record.as_ref().map(|(header, ..)| header.clone());
            if self.leaves_links && depth == 0 {
                return Some(Part::Tables(tables));
            }
            let first = self.extracts.insert(Extracts::new(vec![tables]).with_header(header.clone())).next();
            return first.map(|extract| Part::Document(extract.document)).or(header.map(Part::Context));
        }
        if let Some(unknown_element) =
            self.unknown_element.take_if(|unknown_element| depth < unknown_element.depth)
        {
            return Some(self.unreadable(
                unknown_element.line,
                format!("{} is not a format that is read", unknown_element.name),
            ));
        }
        let (header, _, gave_part) = self.record.take_if(|(_, record_depth, _)| depth < *record_depth)?;
        if gave_part {
            None
        } else if header.deleted {
            Some(Part::Header(header))
        } else {
            Some(Part::Unreadable(Unreadable {
                identifier: Some(header.identifier),
                line: self.splitter.line(),
                cause: "the record has a header and no metadata".to_owned(),
            }))
        }
    }

    fn unreadable(&self, line: usize, cause: String) -> Part {
        let identifier = self.record.as_ref().map(|(header, ..)| header.identifier.clone());
        Part::Unreadable(Unreadable { identifier, line, cause })
    }

    /// Reads an element of the envelope whole.
    fn parse_element<T>(&mut self, read: impl FnOnce(Element<'_>) -> T) -> Result<T, XmlError> {
        self.splitter.capture()??.parse(read)
    }
}

fn header(element: Element<'_>) -> Header {
    Header {
        identifier: element.text_of("identifier").unwrap_or_default(),
        datestamp: element.text_of("datestamp").and_then(|date| Date::parse(&date)),
        deleted: element.attribute("status").is_some_and(|status| status.eq_ignore_ascii_case("deleted")),
    }
}
