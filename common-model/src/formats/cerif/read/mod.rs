//! Maps an extract to a record. The record describes the first result of the extract.

mod agents;
mod context;
mod measurements;
mod values;

use values::Reader;

use super::graph::{Entity, Graph};
use super::rows::{Field, Row};
use super::vocabulary as terms;
use super::{ResultKind, Tables};
use crate::model::non_default;
use crate::xml::Element;
use crate::{
    Bibliographic, BoundingBox, Citation, DataFormat, DateKind, Event, Identifier, Keyword, Language,
    Licence, Link, Record, ResourceType, Restriction, Text, TopicCategory,
};

/// The record, and whether its identifier is the file identifier of an ISO record.
pub(in crate::formats) fn read(root: Element<'_>, warnings: &mut Vec<String>) -> (Record, bool) {
    let mut tables = Tables::default();
    root.children().for_each(|row| tables.add(row));
    let graph = Graph::new(vec![tables]);
    let Some((result, kind)) = graph.results().find_map(|it| Some((it, ResultKind::of(it.kind())?))) else {
        return (Record::default(), false);
    };
    for (row, end) in graph.dangling().filter(|(row, end)| needs_target(row, end)) {
        warnings.push(format!("{} points to {} `{}`, which is not there", row.table, end.name, end.value));
    }
    let is_file_identifier =
        |link: &super::graph::Link<'_>| link.value("cfClassId") == Some(terms::FILE_IDENTIFIER);
    let file_identifier =
        result.federated_ids().into_iter().find(is_file_identifier).and_then(|link| link.value("cfFedId"));
    let mut reader =
        Reader { language: language(result, kind), is_ours: file_identifier.is_some(), warnings };
    let mut record =
        Record { language: reader.language, character_set: Some("utf8".to_owned()), ..Record::default() };
    record.identifier = file_identifier.map_or_else(|| local_identifier(result, kind), str::to_owned);

    // Our own measurements come first; the plain fields then fill what they leave empty.
    reader.measurements(result, &mut record);
    reader.texts(result, kind, &mut record);
    reader.classes(result, kind, &mut record);
    reader.identifiers(result, &mut record);
    reader.boxes(result, &mut record);
    reader.publication_details(result, &mut record);
    reader.parties(result, &mut record);
    reader.context(result, kind, &mut record);
    (record, reader.is_ours)
}

/// Whether a link needs its target. A name may be given in the link itself, and an e-mail address in place of an id.
pub(super) fn needs_target(link: &Row, end: &Field) -> bool {
    match &*end.name {
        "cfPersNameId" => link.value("cfFamilyNames").or(link.value("cfFirstNames")).is_none(),
        "cfEAddrId" | "cfPAddrId" => !end.value.contains('@'),
        _ => true,
    }
}

fn language(result: Entity<'_>, kind: ResultKind) -> Option<Language> {
    let stated = result
        .links_to("Class")
        .into_iter()
        .find(|link| link.value("cfClassSchemeId") == Some(terms::LANGUAGE_SCHEME));
    let (title, summary) = kind.text_fields();
    let original = |name| result.fields(name).min_by_key(|field| field.is_translation)?.language;
    stated.map_or_else(
        || original(title).or_else(|| original(summary)),
        |link| Language::parse(link.value("cfClassId")?),
    )
}

/// Each table numbers its own rows, so a publication may share its id with a product.
fn local_identifier(result: Entity<'_>, kind: ResultKind) -> String {
    let is_taken = ResultKind::ALL
        .iter()
        .take_while(|earlier| **earlier != kind)
        .any(|it| result.with_same_id(it.table()).is_some());
    if is_taken { format!("{}/{}", kind.table(), result.id()) } else { result.id().to_owned() }
}

impl Reader<'_> {
    fn texts(&mut self, result: Entity<'_>, kind: ResultKind, record: &mut Record) {
        let (title, summary) = kind.text_fields();
        for name in self.each_text(result, title) {
            match name.versions() {
                [version] if !record.title.has_language(version.language) => {
                    record.title.append_text(&name.on_one_line())
                }
                _ => record.alternate_titles.push(name.on_one_line()),
            }
        }
        let alternates = ["cfAltName", "cfSubtitle", "cfNameAbbrev"]
            .into_iter()
            .flat_map(|name| self.each_text(result, name));
        record.alternate_titles.extend(alternates.map(Text::on_one_line));
        record.summary = self.text(result, summary);
        if record.keywords.is_empty() {
            record.keywords = self.keywords(result).into_iter().map(Keyword::new).collect();
        }
        let version = result.value("cfVersInfo").filter(|_| record.formats.is_empty());
        match kind {
            ResultKind::Product => record.formats.extend(version.map(DataFormat::named)),
            _ => {
                record.edition =
                    result.value("cfEdition").or(version).filter(|it| *it != "-").map(str::to_owned)
            }
        }
        record.links.extend(result.value("cfURI").filter(|_| record.links.is_empty()).map(Link::to));

        let statement = |text| Licence { text, uri: None };
        record
            .constraints
            .limitations
            .extend(self.each_text(result, "cfUseLimit").into_iter().map(statement));
        record
            .constraints
            .access_notes
            .extend(self.each_text(result, "cfCopyright").into_iter().map(statement));
        if result.value("cfCopyright").is_some() {
            record.constraints.access.push(Restriction::OtherRestrictions);
        }
        record
            .resource_languages
            .extend(result.fields("cfLangCode").filter_map(|field| Language::parse(&field.value)));
        record
            .resource_character_sets
            .extend(result.value("cfCharSet").map(crate::formats::iso::character_set));
    }

    fn classes(&mut self, result: Entity<'_>, kind: ResultKind, record: &mut Record) {
        for link in result.links_to("Class") {
            let Some(term) = self.term(link) else { continue };
            let in_scheme = |name| self.is_in_scheme(link, name);
            let topic = TopicCategory::parse(&term);
            match term.to_lowercase().as_str() {
                _ if in_scheme(terms::TOPIC_SCHEME) && topic.is_listed() => record.topics.push(topic),
                _ if in_scheme(terms::SCOPE_SCHEME) => {
                    record.resource_type = Some(ResourceType::parse(&term))
                }
                _ if in_scheme(terms::ACCESS_SCHEME) => {
                    record.constraints.access.push(Restriction::parse(&term))
                }
                _ if in_scheme(terms::USE_SCHEME) => record.constraints.usage.push(Restriction::parse(&term)),
                _ if in_scheme(terms::CLASSIFICATION_SCHEME) => record.constraints.classifications.push(term),
                _ if in_scheme(terms::CHARACTER_SET_SCHEME) => record.resource_character_sets.push(term),
                _ if in_scheme(terms::REPRESENTATION_SCHEME) => record.representations.push(term),
                _ if in_scheme(terms::PROGRESS_SCHEME) => record.status = Some(term),
                _ if in_scheme(terms::FREQUENCY_SCHEME) => record.update_frequency = Some(term),
                _ if in_scheme(terms::GENRE_SCHEME) => {
                    record.bibliographic.get_or_insert_default().genre = Some(term)
                }
                _ if in_scheme(terms::RESOURCE_LANGUAGE_SCHEME)
                    || in_scheme("639-1")
                    || in_scheme("639-2") =>
                {
                    record.resource_languages.extend(Language::parse(&term));
                }
                _ if self.is_ours => {}
                "software" => {
                    record.resource_type = record.resource_type.take().or(Some(ResourceType::Software))
                }
                genre if terms::is_output_type(genre) || in_scheme(terms::OUTPUT_TYPES) => {
                    if kind == ResultKind::Publication {
                        record.bibliographic.get_or_insert_default().genre = Some(genre.to_owned());
                    }
                    if genre != "research data sets and databases" {
                        record.type_terms.push(genre.to_owned());
                    }
                }
                // A class is a useful keyword only if the document gives it a term.
                _ => record.keywords.extend(self.class_as_keyword(link)),
            }
        }
        record.resource_type.get_or_insert(match kind {
            ResultKind::Product => ResourceType::Dataset,
            ResultKind::Publication => ResourceType::Publication,
            ResultKind::Patent => ResourceType::Patent,
        });
    }

    fn class_as_keyword(&self, link: super::graph::Link<'_>) -> Option<Keyword> {
        let class = link.class()?;
        let cite = |scheme| Citation {
            title: self.text(scheme, "cfName"),
            uri: scheme.value("cfURI").map(str::to_owned),
            ..Citation::default()
        };
        Some(Keyword {
            text: non_default(self.text(class, "cfTerm").on_one_line())?,
            uri: class.value("cfURI").map(str::to_owned),
            kind: None,
            thesaurus: link.scheme().map(cite).and_then(non_default),
        })
    }

    fn identifiers(&mut self, result: Entity<'_>, record: &mut Record) {
        if !record.resource_identifiers.is_empty() {
            return;
        }
        let own = [Some(result.id()).filter(|_| !self.is_ours), result.value("cfPatentNum")];
        record
            .resource_identifiers
            .extend(own.into_iter().flatten().map(Identifier::new).chain(self.federated_ids(result)));
    }

    fn boxes(&mut self, result: Entity<'_>, record: &mut Record) {
        for bounds in result.links_to("GeoBBox").into_iter().filter_map(|link| link.target()) {
            match ["cfWBLong", "cfSBLat", "cfEBLong", "cfNBLat"]
                .map(|edge| crate::text::number(bounds.value(edge)?))
            {
                [Some(west), Some(south), Some(east), Some(north)] => {
                    record
                        .footprint
                        .boxes
                        .extend(BoundingBox::salvage([west, south, east, north], self.warnings));
                }
                _ => self.warnings.push(format!("the box `{}` lacks a number and was left out", bounds.id())),
            }
            record.places.extend(bounds.value("cfName").map(Identifier::new));
        }
    }

    fn publication_details(&mut self, result: Entity<'_>, record: &mut Record) {
        if !self.is_ours {
            let dated = [
                ("cfResPublDate", DateKind::Publication),
                ("cfRegistrDate", DateKind::Creation),
                ("cfApprovDate", DateKind::Publication),
            ];
            record.dates.extend(dated.into_iter().filter_map(|(name, kind)| {
                Some(Event { kind: Some(kind), date: self.date(result.value(name))? })
            }));
        }
        let value = |name| result.value(name).filter(|value| *value != "-").map(str::to_owned);
        let pages: Vec<_> = ["cfStartPage", "cfEndPage"].into_iter().filter_map(value).collect();
        record.bibliographic = non_default(Bibliographic {
            series: value("cfSeries"),
            volume: value("cfVol"),
            issue: value("cfIssue").or_else(|| value("cfNum")),
            pages: non_default(pages.join("-")),
            isbn: value("cfISBN"),
            issn: value("cfISSN"),
            citation: value("cfBiblNote"),
            ..record.bibliographic.take().unwrap_or_default()
        });
    }
}
