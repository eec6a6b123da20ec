//! Finds the datasets in JSON, as a stream. Each is extracted unparsed, so that a broken one does not affect the
//! others.

use std::io::Read;

use serde::Deserialize;
use serde_json::Value;

use super::dcat::{Node, Resources, local_name};
use super::descriptor::{JsonRecords, text_readers};
use super::document::Excerpt;
use super::{Envelope, Format, Part, ReadError, RecordError, Unreadable, json_links, rdf};
use crate::json::Scanner;
use crate::text::decode::Decoded;
use crate::{LimitError, Limits};

/// The members of a catalogue object that list its resources.
const LISTS: [&str; 4] = ["dataset", "datasets", "service", "datasetSeries"];

/// A format in JSON that is not DCAT.
type JsonFormat = (Format, &'static JsonRecords);

fn json_formats() -> impl Iterator<Item = JsonFormat> {
    text_readers().filter_map(|(format, reader)| Some((format, reader.json.as_ref()?)))
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start,
    /// Among the members of the root object.
    Members,
    /// In a list of datasets, which may be the root.
    List {
        is_root: bool,
    },
    End,
}

pub(super) struct JsonParts<R> {
    scanner: Scanner<Decoded<R>>,
    limits: Limits,
    place: Place,
    /// The members of the root object that are not lists of datasets.
    members: Vec<String>,
    /// The key of the open list, and those of its items that only JSON-LD processing can read.
    linked: (String, Vec<String>),
    any_dataset: bool,
    /// `None` for DCAT.
    format: Option<JsonFormat>,
    resources: Option<Resources>,
}

/// The members that identify a dataset. They are read without building the rest of it.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Names {
    #[serde(alias = "dct:identifier", alias = "Identifier")]
    identifier: Value,
    id: Value,
    #[serde(rename = "@id")]
    iri: Value,
    #[serde(alias = "Title")]
    title: Value,
    #[serde(alias = "Description")]
    description: Option<serde::de::IgnoredAny>,
    #[serde(rename = "@graph")]
    graph: Option<serde::de::IgnoredAny>,
}

impl<R: Read> JsonParts<R> {
    pub(super) fn new(input: Decoded<R>, limits: Limits) -> Self {
        Self {
            scanner: Scanner::new(input, limits),
            limits,
            place: Place::Start,
            members: Vec::new(),
            linked: Default::default(),
            any_dataset: false,
            format: None,
            resources: None,
        }
    }

    pub(super) fn is_dcat(&self) -> bool {
        self.format.is_none()
    }

    pub(super) fn advance(
        &mut self,
        envelope: &mut Envelope,
        base: Option<&str>,
    ) -> Result<Option<Part>, ReadError> {
        loop {
            let part = match self.place {
                Place::Start => {
                    self.place =
                        if self.scanner.eat(b'[')? { Place::List { is_root: true } } else { Place::Members };
                    envelope.is_list = self.place != Place::Members || !self.scanner.eat(b'{')?;
                    None
                }
                Place::Members | Place::List { .. } if self.scanner.eat(b',')? => None,
                Place::Members if self.scanner.eat(b'}')? => {
                    self.finish(format!("{{{}}}", self.members.join(",")), envelope, base)?
                }
                Place::Members => {
                    self.member(envelope)?;
                    None
                }
                Place::List { is_root } if self.scanner.eat(b']')? => {
                    let (key, items) = std::mem::take(&mut self.linked);
                    self.place = Place::Members;
                    if is_root {
                        self.finish(format!("[{}]", items.join(",")), envelope, base)?
                    } else {
                        if !items.is_empty() {
                            self.members.push(format!("{key}:[{}]", items.join(",")));
                        }
                        None
                    }
                }
                Place::List { .. } => self.item()?,
                Place::End => {
                    return Ok(self.resources.as_mut().and_then(Iterator::next));
                }
            };
            if part.is_some() {
                return Ok(part);
            }
        }
    }

    fn member(&mut self, envelope: &mut Envelope) -> Result<(), ReadError> {
        let key = self.scanner.value(self.limits.record_bytes)?.map_err(|cause| self.scanner.fault(cause))?;
        if !key.starts_with('"') || !self.scanner.eat(b':')? {
            return Err(self.scanner.fault("a key and a colon should be here").into());
        }
        let name = local_name(key.trim_matches('"'));
        let format =
            json_formats().find(|(_, json)| !self.any_dataset && json.lists.contains(&key.trim_matches('"')));
        if (format.is_some() || LISTS.iter().any(|list| list.eq_ignore_ascii_case(name)))
            && self.scanner.eat(b'[')?
        {
            self.format = format;
            self.place = Place::List { is_root: false };
            self.linked.0 = key;
            envelope.is_list = true;
            return Ok(());
        }
        let value =
            self.scanner.value(self.limits.document_bytes)?.map_err(|cause| self.scanner.fault(cause))?;
        self.members.push(format!("{key}:{value}"));
        Ok(())
    }

    fn item(&mut self) -> Result<Option<Part>, ReadError> {
        let line = self.scanner.line();
        let unreadable = |identifier, cause: RecordError| {
            Ok(Some(Part::Unreadable(Unreadable { identifier, line, cause: cause.to_string() })))
        };
        let text = match self.scanner.value(self.limits.record_bytes)? {
            Ok(text) if text == "null" => return Ok(None),
            Ok(text) => text,
            Err(cause) => return unreadable(None, cause.into()),
        };
        if !text.starts_with('{') && self.place != (Place::List { is_root: false }) {
            return unreadable(None, RecordError::NotObject);
        }
        // A list at the root has no key that names its format, so its first item decides.
        if self.place == (Place::List { is_root: true })
            && !self.any_dataset
            && self.linked.1.is_empty()
            && let Ok(first) = serde_json::from_str(&text)
        {
            self.format = json_formats().find(|(_, json)| (json.is_record)(&first));
        }
        if let Some(format) = self.format {
            return match serde_json::from_str(&text) {
                Ok(record) => self.record(format, text, line, &record).map(Some),
                Err(cause) => unreadable(None, cause.into()),
            };
        }
        let names = match text.starts_with('{').then(|| names(&text)) {
            Some(Ok(names)) => names,
            Some(Err(cause)) => {
                return unreadable(apparent_identifier(&text), cause.into());
            }
            None => Names { iri: text.as_str().into(), ..Names::default() },
        };
        let is_plain = !names.title.is_null()
            || names.description.is_some()
            || !names.identifier.is_null() && names.iri.is_null();
        if !is_plain && (!names.iri.is_null() || names.graph.is_some() || text.contains("\"@")) {
            self.linked.1.push(text);
            return Ok(None);
        }
        self.any_dataset = true;
        Ok(Some(self.document(text, line, &names)))
    }

    fn record(
        &mut self,
        (format, json): JsonFormat,
        text: String,
        line: usize,
        record: &Value,
    ) -> Result<Part, ReadError> {
        if !self.any_dataset && !(json.is_metadata)(record) {
            return Err(ReadError::NoCatalogue(format.label()));
        }
        self.any_dataset = true;
        self.format = Some((format, json));
        Ok(self.excerpt(format, text, line, (json.name)(record)))
    }

    fn document(&mut self, text: String, line: usize, names: &Names) -> Part {
        let name = [&names.identifier, &names.id, &names.iri, &names.title]
            .into_iter()
            .find_map(|value| Node::of_json(value).value);
        self.excerpt(Format::DcatJson, text, line, name)
    }

    fn excerpt(&mut self, format: Format, text: String, line: usize, name: Option<String>) -> Part {
        if text.len() as u64 > self.limits.record_bytes {
            let cause = LimitError::RecordBytes(self.limits.record_bytes).to_string();
            return Part::Unreadable(Unreadable { identifier: name, line, cause });
        }
        let decoding = self.scanner.input().warning().filter(|_| !text.is_ascii()).map(str::to_owned);
        let warnings = self.scanner.take_warning().into_iter().chain(decoding).collect();
        Part::Document(Excerpt { format, text, line, name, warnings }.into())
    }

    /// Reads what was not streamed: paging links, a lone dataset, or JSON-LD.
    fn finish(
        &mut self,
        rest: String,
        envelope: &mut Envelope,
        base: Option<&str>,
    ) -> Result<Option<Part>, ReadError> {
        self.place = Place::End;
        self.members = Vec::new();
        let is_linked =
            ["\"@context\"", "\"@graph\"", "\"@id\"", "\"@type\""].iter().any(|key| rest.contains(key));
        let own = if rest.starts_with('{') && !rest.contains("\"@graph\"") {
            serde_json::from_str(&rest).unwrap_or_default()
        } else {
            Value::Null
        };
        if let Some((_, json)) = self.format {
            (json.read_envelope)(&own, envelope);
            return Ok(None);
        }
        if !envelope.is_list
            && let Some(format) = json_formats().find(|(_, json)| (json.is_record)(&own))
        {
            return self.record(format, rest, 1, &own).map(Some);
        }
        let node = Node::of_json(&own);
        let next = node
            .first(&["next", "nextpage"])
            .or_else(|| node.all(&["view"]).find_map(|view| view.first(&["next"])));
        json_links::read_next(&own, envelope);
        envelope.next_page = next.map(str::to_owned).or(envelope.next_page.take());
        let is_dataset = node.first(&["title"]).is_some()
            && node.first(&["identifier", "id"]).is_some()
            && !node.has_type(&["Catalog"]);
        if !envelope.is_list && is_dataset && own.get("@context").is_none_or(Value::is_string) {
            return Ok(Some(self.document(rest.clone(), 1, &names(&rest).unwrap_or_default())));
        }
        let decoding = self.scanner.input().warning().map(str::to_owned);
        let read = || {
            let mut graph = rdf::read_json_ld(&rest, base)?;
            graph.decoding = decoding;
            Ok::<_, ReadError>(graph)
        };
        match is_linked.then(read).map(|graph| Resources::of(graph?, Format::JsonLd, self.limits, envelope)) {
            Some(Ok(resources)) => self.resources = Some(resources),
            // An invalid description of the catalogue itself does not invalidate its datasets.
            Some(Err(_)) if self.any_dataset => {}
            Some(Err(error)) => return Err(error),
            None if envelope.is_list => {}
            None => return Err(ReadError::NoCatalogue("JSON")),
        }
        Ok(None)
    }
}

fn names(text: &str) -> Result<Names, serde_json::Error> {
    // A duplicate key makes the direct parse fail, but not the parse through `Value`.
    serde_json::from_str(text).or_else(|_| {
        serde_json::from_str::<Value>(text).map(|value| Names::deserialize(value).unwrap_or_default())
    })
}

/// The identifier of a dataset that cannot be parsed, so that the copy we hold can be kept.
fn apparent_identifier(text: &str) -> Option<String> {
    let value = text.split_once("\"identifier\"")?.1.trim_start().strip_prefix(':')?;
    String::deserialize(&mut serde_json::Deserializer::from_str(value)).ok()
}
