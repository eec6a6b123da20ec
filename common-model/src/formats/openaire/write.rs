//! Products, publications and patents. The schema fixes the order of their elements, and the form
//! of many values; a value that lacks that form is left out.

use super::coar;
use crate::formats::derived_id;
use crate::uri::{is_web_url, valid_iri};
use crate::xml::{XmlWriter, ns};
use crate::{
    Date, DateKind, Identifier, Language, LinkFunction, Precision, Record, ResourceType, Role, Text,
};

const VOCABULARIES: &str = "https://www.openaire.eu/cerif-profile/vocab/";
const TOPICS: &str = "http://inspire.ec.europa.eu/metadata-codelist/TopicCategory";
/// The schema's limit on the length of an `id`.
const MAX_ID_LENGTH: usize = 128;

pub(super) struct Writer<'a> {
    pub(super) xml: &'a mut XmlWriter,
    pub(super) record: &'a Record,
}

pub(in crate::formats) fn write(xml: &mut XmlWriter, record: &Record) {
    let (name, content): (_, fn(&mut Writer<'_>)) = match record.resource_type {
        Some(ResourceType::Publication | ResourceType::Text | ResourceType::Document) => {
            ("Publication", |it| it.publication())
        }
        Some(ResourceType::Patent) => ("Patent", |it| it.patent()),
        _ => ("Product", |it| it.product()),
    };
    let id = if record.identifier.len() <= MAX_ID_LENGTH {
        record.identifier.clone()
    } else {
        derived_id(&record.identifier)
    };
    xml.tag(name).attr("xmlns", ns::OPENAIRE).attr("id", id).with(|xml| content(&mut Writer { xml, record }));
}

pub(super) fn day(date: Date) -> Date {
    date.first_second().truncated(Precision::Day)
}

impl Writer<'_> {
    pub(super) fn nest(&mut self, names: &[&str], content: impl FnOnce(&mut Writer<'_>)) {
        self.xml.nest(names, |xml| content(&mut Writer { xml, record: self.record }));
    }

    pub(super) fn text(&mut self, name: &str, text: &Text) {
        for (index, version) in text.versions().iter().enumerate() {
            let language = version.language.or(self.record.language);
            let tag = self.xml.tag(name).attr("xml:lang", language.as_ref().map_or("und", Language::tag));
            tag.attr_if("trans", (index > 0).then_some("h")).text(&version.value);
        }
    }

    pub(super) fn coar_type(&mut self, entity: &str, code: &str) {
        let tag = self.xml.tag("Type").attr("xmlns", format_args!("{VOCABULARIES}COAR_{entity}_Types"));
        tag.text(format_args!("{}{code}", coar::TYPE_PREFIX));
    }

    pub(super) fn doi(&mut self, identifiers: &[Identifier]) {
        let is_valid = |doi: &&str| {
            let registrant = doi[3..].split('/').next().unwrap_or_default();
            !doi.contains(char::is_whitespace)
                && registrant.split('.').all(|part| !part.is_empty())
                && registrant.find('.').is_none_or(|dot| dot >= 4)
        };
        self.xml.each("DOI", identifiers.iter().filter_map(Identifier::doi).find(is_valid));
    }

    fn url(&mut self) {
        let pages = self.record.links.iter().filter(|link| is_web_url(&link.url));
        self.xml.each(
            "URL",
            pages.min_by_key(|link| link.function != Some(LinkFunction::Information)).map(|link| &link.url),
        );
    }

    fn urn(&mut self) {
        self.xml.each(
            "URN",
            self.record.resource_identifiers.iter().map(|it| &it.code).find(|code| code.starts_with("urn:")),
        );
    }

    fn product(&mut self) {
        let record = self.record;
        self.coar_type("Product", coar::product_code(record.resource_type.as_ref()));
        self.xml.each("Language", record.resource_languages.iter().map(Language::tag));
        self.text("Name", &record.title);
        self.text("VersionInfo", &record.edition.clone().unwrap_or_default().into());
        self.doi(&record.resource_identifiers);
        self.url();
        self.urn();
        self.parties("Creator", Role::is_creator, true);
        self.parties("Publisher", |role| *role == Role::Publisher, false);
        self.licences();
        self.text("Description", &record.summary);
        self.subjects();
        self.context();
        self.access();
        self.dates();
        self.files();
        self.other_parties();
    }

    fn publication(&mut self) {
        let record = self.record;
        let details = record.bibliographic.clone().unwrap_or_default();
        self.coar_type("Publication", coar::publication_code(details.genre.as_deref()));
        self.xml.each("Language", record.resource_languages.first().map(Language::tag));
        self.text("Title", &record.title);
        if let Some(container) = &details.container {
            self.nest(&["PublishedIn", "Publication"], |it| {
                it.coar_type(
                    "Publication",
                    coar::publication_code(details.genre.as_deref().and_then(container_genre)),
                );
                it.text("Title", &container.as_str().into());
            });
        }
        self.xml.each("PublicationDate", record.reference_date());
        let (first_page, last_page) = details.page_range();
        let volume = details.volume.as_deref();
        let issue = details.issue.as_deref();
        let edition = record.edition.as_deref();
        for (name, value) in [
            ("Volume", volume),
            ("Issue", issue),
            ("Edition", edition),
            ("StartPage", first_page),
            ("EndPage", last_page),
        ] {
            self.xml.each(name, value);
        }
        self.doi(&record.resource_identifiers);
        self.xml.each(
            "ISSN",
            details
                .issn
                .as_deref()
                .and_then(|issn| standard_number(issn, &[8]))
                .map(|it| format!("{}-{}", &it[..4], &it[4..])),
        );
        self.xml.each("ISBN", details.isbn.as_deref().and_then(|isbn| standard_number(isbn, &[10, 13])));
        self.url();
        self.urn();
        self.parties("Author", Role::is_creator, true);
        self.parties("Editor", |role| *role == Role::Editor, true);
        self.parties("Publisher", |role| *role == Role::Publisher, false);
        self.licences();
        self.subjects();
        self.text("Abstract", &record.summary);
        self.context();
        self.access();
        self.files();
    }

    fn patent(&mut self) {
        let record = self.record;
        self.coar_type("Patent", "c_15cd");
        self.text("Title", &record.title);
        self.xml.each("RegistrationDate", record.dates_of(DateKind::Creation).next().map(day));
        self.xml.each("PublicationDate", record.dates_of(DateKind::Publication).next().map(day));
        self.xml.each("PatentNumber", record.resource_identifiers.last().map(|it| &it.code));
        self.url();
        self.parties("Inventor", Role::is_creator, true);
        self.parties("Holder", |role| *role == Role::RightsHolder, false);
        self.text("Abstract", &record.summary);
        self.subjects();
        self.context();
    }

    fn classification(&mut self, name: &str, uri: &str, scheme: Option<&str>) {
        let above = uri.trim_end_matches('/').rsplit_once(['/', '#']).map_or(uri, |(above, _)| above);
        self.xml.tag(name).attr("scheme", valid_iri(scheme.unwrap_or(above))).text(valid_iri(uri));
    }

    fn licences(&mut self) {
        let licences =
            self.record.constraints.conditions().filter_map(|it| it.uri.as_deref().or(it.text.original()));
        let is_licence =
            |uri: &&str| is_web_url(uri) && !uri.contains(' ') && !uri.contains("inspire.ec.europa.eu");
        licences.filter(is_licence).for_each(|uri| self.classification("License", uri, None));
    }

    fn subjects(&mut self) {
        let record = self.record;
        record
            .topics
            .iter()
            .for_each(|topic| self.classification("Subject", &format!("{TOPICS}/{}", topic.code()), None));
        for (keyword, uri) in
            record.keywords.iter().filter_map(|keyword| Some((keyword, keyword.uri.as_ref()?)))
        {
            self.classification(
                "Subject",
                uri,
                keyword.thesaurus.as_ref().and_then(|thesaurus| thesaurus.uri.as_deref()),
            );
        }
        record.keywords.iter().for_each(|keyword| self.text("Keyword", &keyword.text));
    }

    fn access(&mut self) {
        let stated =
            self.record.constraints.access_notes.iter().filter_map(|note| note.uri.as_deref()).find_map(
                |uri| {
                    let is_open = uri.ends_with("/noLimitations") || uri.ends_with("/openAccess");
                    coar::ACCESS_RIGHTS
                        .iter()
                        .find(|(code, _)| uri.ends_with(code))
                        .or(coar::ACCESS_RIGHTS.first().filter(|_| is_open))
                },
            );
        if let Some((code, _)) = stated {
            self.xml.tag("Access").attr("xmlns", coar::ACCESS).text(format_args!("{}/{code}", coar::ACCESS));
        }
    }

    fn dates(&mut self) {
        let record = self.record;
        let start =
            record.periods.iter().min_by_key(|period| period.first_ms()).and_then(|period| period.start);
        let end = record.periods.iter().max_by_key(|period| period.last_ms()).and_then(|period| period.end);
        let undefined = record.dates.iter().find(|event| event.kind.is_none()).map(|event| event.date);
        let dates = [
            ("Collected", start, end),
            ("Created", record.dates_of(DateKind::Creation).next(), None),
            ("Issued", record.dates_of(DateKind::Publication).next().or(undefined), None),
            ("Updated", record.dates_of(DateKind::Revision).next(), None),
        ];
        let known: Vec<_> = dates.into_iter().filter(|(_, start, end)| start.or(*end).is_some()).collect();
        if !known.is_empty() {
            self.xml.tag("Dates").with(|xml| {
                known.into_iter().for_each(|(name, start, end)| {
                    xml.tag(name).attr_if("startDate", start).attr_if("endDate", end).empty()
                });
            });
        }
    }

    fn files(&mut self) {
        let files: Vec<_> = self.record.links.iter().filter(|link| link.is_download()).collect();
        if files.is_empty() {
            return;
        }
        self.nest(&["FileLocations"], |it| {
            for file in files {
                it.nest(&["Medium"], |it| {
                    it.text("Title", &file.name);
                    it.xml.tag("URI").text(valid_iri(&file.url));
                    it.xml.each("MimeType", file.format.as_ref().filter(|format| format.contains('/')));
                });
            }
        });
    }
}

fn container_genre(genre: &str) -> Option<&'static str> {
    [("conference", "conference proceedings"), ("article", "journal"), ("book", "book")]
        .into_iter()
        .find(|(word, _)| genre.contains(word))
        .map(|(_, container)| container)
}

/// An ISSN or ISBN without its hyphens, if it has one of the lengths.
fn standard_number(written: &str, lengths: &[usize]) -> Option<String> {
    let compact = written.replace(['-', ' '], "").to_ascii_uppercase();
    let digits =
        if compact.len() == 13 { compact.as_str() } else { compact.strip_suffix('X').unwrap_or(&compact) };
    let has_prefix = compact.len() != 13
        || compact.starts_with("978")
        || (compact.starts_with("979") && !compact.starts_with("9790"));
    (lengths.contains(&compact.len()) && digits.bytes().all(|byte| byte.is_ascii_digit()) && has_prefix)
        .then_some(compact)
}
