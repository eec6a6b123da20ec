//! The resource itself, by DCAT-AP 3 and GeoDCAT-AP 3.

use super::describe::Description;
use crate::formats::{dcat, record_iri};
use crate::geometry::wkt;
use crate::model::mentions::{cited_names, served_names};
use crate::uri::{absolute_iri, is_web_url};
use crate::{
    Citation, DateKind, Language, Licence, Link, LinkFunction, RelationKind, Resolution, ResourceType,
    Restriction, Text, is_global_identifier,
};

const EU_AUTHORITY: &str = "http://publications.europa.eu/resource/authority";
const INSPIRE_CODES: &str = "http://inspire.ec.europa.eu/metadata-codelist";

impl Description<'_> {
    pub(super) fn resource(&mut self) {
        let record = self.record;
        let item = self.item;
        let out = &mut self.out;
        out.texts(item, "dct:title", &record.title);
        record.alternate_titles.iter().for_each(|title| out.texts(item, "dct:alternative", title));
        out.texts(item, "dct:description", &record.summary);
        out.texts(item, "dct:abstract", &record.summary);
        out.text(item, "dct:identifier", &record.identifier);
        for identifier in record.resource_identifiers.iter().filter(|it| it.code != record.identifier) {
            out.text(item, "dct:identifier", &identifier.code);
        }
        if let Some(doi) = record.resource_identifiers.iter().find_map(|it| it.doi()) {
            out.text(item, "bibo:doi", doi);
        }
        out.text_if(item, "dcat:version", &record.edition);
        out.date(item, "dct:created", record.dates_of(DateKind::Creation).next());
        out.date(item, "dct:issued", record.dates_of(DateKind::Publication).next());
        out.date(
            item,
            "dct:modified",
            record.dates_of(DateKind::Revision).max_by_key(|date| date.first_ms()),
        );
        out.date(
            item,
            "dct:date",
            record
                .dates
                .iter()
                .find(|event| event.kind.as_ref().is_none_or(|kind| !kind.is_listed()))
                .map(|event| event.date),
        );
        if let Some(uri) = record.update_frequency.as_deref().and_then(dcat::authority_uri) {
            out.own(item, "dct:accrualPeriodicity", &uri);
        }
        for keyword in &record.keywords {
            if keyword.uri.as_deref() != Some(keyword.text.as_str()) {
                out.texts(item, "dcat:keyword", &keyword.text);
            }
            if let Some(uri) = &keyword.uri {
                out.link(item, "dcat:theme", uri);
            }
        }
        for topic in record.topics.iter().filter(|topic| topic.is_listed()) {
            out.own(item, "dct:subject", &format!("{INSPIRE_CODES}/TopicCategory/{}", topic.code()));
        }
        self.languages(item, &record.resource_languages);
        self.labelled("dct:provenance", "lineage", "dct:ProvenanceStatement", &record.lineage);
        for (number, source) in record.lineage_sources.iter().enumerate() {
            self.labelled("dct:source", format_args!("source-{number}"), "rdfs:Resource", source);
        }
        for (number, credit) in record.credits.iter().enumerate() {
            self.labelled("dct:contributor", format_args!("credit-{number}"), "dct:Agent", credit);
        }
        for (number, format) in record.formats.iter().enumerate() {
            self.labelled(
                "dct:format",
                format_args!("format-{number}"),
                "dct:MediaTypeOrExtent",
                &format.name.as_str().into(),
            );
        }
        self.extent();
        self.rights();
        self.links();
        self.relations();
        self.publication();
    }

    fn labelled(&mut self, predicate: &str, name: impl std::fmt::Display, class: &str, label: &Text) {
        if !label.is_empty() {
            let part = self.out.part(self.item, predicate, name, class);
            self.out.texts(&part, "rdfs:label", label);
        }
    }

    pub(super) fn languages(&mut self, subject: &str, languages: &[Language]) {
        for language in languages {
            self.out.own(
                subject,
                "dct:language",
                &format!("{EU_AUTHORITY}/language/{}", language.terminology_code().to_uppercase()),
            );
        }
    }

    fn extent(&mut self) {
        let record = self.record;
        let item = self.item;
        let out = &mut self.out;
        let bounds = record.footprint.bounds();
        for (number, bounds) in bounds.iter().enumerate() {
            let location = out.part(item, "dct:spatial", format_args!("location-{number}"), "dct:Location");
            let outline = wkt::write(&bounds.halves().map(|half| half.shape()).collect::<Vec<_>>());
            out.typed(&location, "dcat:bbox", &outline, "gsp:wktLiteral");
            if number == 0 && !record.footprint.shapes.is_empty() {
                out.typed(&location, "locn:geometry", wkt::write(&record.footprint.shapes), "gsp:wktLiteral");
            }
        }
        for (number, place) in record.places.iter().enumerate() {
            match place.uri.as_ref().or(Some(&place.code)).filter(|uri| is_web_url(uri)) {
                Some(uri) => out.link(item, "dct:spatial", uri),
                None => {
                    let location =
                        out.part(item, "dct:spatial", format_args!("place-{number}"), "dct:Location");
                    out.text(&location, "skos:prefLabel", &place.code);
                }
            }
        }
        for (number, period) in record.periods.iter().enumerate() {
            let part = out.part(item, "dct:temporal", format_args!("period-{number}"), "dct:PeriodOfTime");
            out.date(&part, "dcat:startDate", period.start);
            out.date(&part, "dcat:endDate", period.end);
        }
        let metres = record.resolutions.iter().find_map(|resolution| match resolution {
            Resolution::Distance { value, unit }
                if value.is_finite() && (unit == "m" || unit.to_lowercase().starts_with("met")) =>
            {
                Some(value)
            }
            _ => None,
        });
        if let Some(metres) = metres {
            out.typed(item, "dcat:spatialResolutionInMeters", metres, "xsd:decimal");
        }
        for system in &record.reference_systems {
            out.link(
                item,
                "geodcatap:referenceSystem",
                system
                    .uri
                    .as_ref()
                    .or(Some(&system.code))
                    .filter(|it| is_global_identifier(it))
                    .map_or("", |it| it),
            );
        }
    }

    fn rights(&mut self) {
        let constraints = &self.record.constraints;
        let item = self.item;
        let address = |licence: &Licence| {
            licence
                .uri
                .as_deref()
                .or(licence.text.original().filter(|it| is_web_url(it) && !it.contains(' ')))
                .and_then(absolute_iri)
        };
        // The profile allows one licence and one statement on access; the rest are rights.
        let licence = constraints.conditions().find_map(address);
        if let Some(uri) = &licence {
            self.out.link(item, "dct:license", uri);
        }
        let level = [(Restriction::Restricted, "RESTRICTED"), (Restriction::Unrestricted, "PUBLIC")]
            .into_iter()
            .find(|(code, _)| constraints.access.contains(code));
        let is_closed = |note: &Licence| note.text.as_str() == "non-public";
        let level = constraints
            .access_notes
            .iter()
            .any(is_closed)
            .then_some("NON_PUBLIC")
            .or(level.map(|(_, it)| it));
        let mut access = level.map(|level| format!("{EU_AUTHORITY}/access-right/{level}"));
        let mut notes = constraints.access_notes.iter().filter(|note| !is_closed(note));
        if access.is_none()
            && let Some(note) = notes.next()
        {
            access = address(note);
            if access.is_none() {
                self.labelled("dct:accessRights", "access", "dct:RightsStatement", &note.text);
            }
        }
        if let Some(uri) = &access {
            self.out.link(item, "dct:accessRights", uri);
        }
        for (number, statement) in notes.chain(constraints.conditions()).enumerate() {
            match address(statement) {
                Some(uri) if licence.as_ref() == Some(&uri) => {}
                Some(uri) => self.out.link(item, "dct:rights", &uri),
                None => self.labelled(
                    "dct:rights",
                    format_args!("rights-{number}"),
                    "dct:RightsStatement",
                    &statement.text,
                ),
            }
        }
        for (number, conformity) in
            self.record.conformity.iter().enumerate().filter(|(_, it)| it.pass == Some(true))
        {
            match conformity.specification.uri.as_deref().and_then(absolute_iri) {
                Some(uri) => self.out.link(item, "dct:conformsTo", &uri),
                None => self.labelled(
                    "dct:conformsTo",
                    format_args!("standard-{number}"),
                    "dct:Standard",
                    &conformity.specification.title,
                ),
            }
        }
    }

    fn links(&mut self) {
        let record = self.record;
        let item = self.item;
        let is_service = record.resource_type == Some(ResourceType::Service);
        let endpoints = record
            .service
            .iter()
            .flat_map(|service| &service.operations)
            .flat_map(|operation| &operation.endpoints);
        endpoints.filter(|_| is_service).for_each(|link| self.out.link(item, "dcat:endpointURL", &link.url));
        record.thumbnails.iter().for_each(|link| self.out.link(item, "foaf:thumbnail", &link.url));
        for (number, link) in record.links.iter().enumerate() {
            match link.function {
                _ if is_service && link.url.to_lowercase().contains("getcapabilities") => {
                    self.out.link(item, "dcat:endpointDescription", &link.url);
                    self.out.link(item, "dcat:endpointURL", link.url.split('?').next().unwrap_or_default());
                }
                Some(LinkFunction::Information | LinkFunction::Search) => {
                    self.out.link(item, "dcat:landingPage", &link.url)
                }
                _ if is_service => self.out.link(item, "dcat:endpointURL", &link.url),
                _ if absolute_iri(&link.url).is_some_and(|iri| oxrdf::NamedNode::new(iri).is_ok()) => {
                    self.distribution(number, link)
                }
                _ => {}
            }
        }
        let kind = record.service.as_ref().and_then(|service| service.kind.as_deref());
        if let Some(kind @ ("discovery" | "view" | "download" | "transformation" | "invoke" | "other")) = kind
        {
            self.out.own(
                item,
                "geodcatap:serviceType",
                &format!("{INSPIRE_CODES}/SpatialDataServiceType/{kind}"),
            );
        }
    }

    fn distribution(&mut self, number: usize, link: &Link) {
        let out = &mut self.out;
        let part = out.part(
            self.item,
            "dcat:distribution",
            format_args!("distribution-{number}"),
            "dcat:Distribution",
        );
        out.link(&part, "dcat:accessURL", &link.url);
        if link.is_download() {
            out.link(&part, "dcat:downloadURL", &link.url);
        }
        out.texts(&part, "dct:title", &link.name);
        out.texts(&part, "dct:description", &link.description);
        let licence =
            link.licence.iter().chain(self.record.constraints.conditions()).find_map(|it| it.uri.as_ref());
        if let Some(uri) = licence {
            out.link(&part, "dct:license", uri);
        }
        let is_media_type = |name: &str| {
            name.split_once('/').is_some_and(|(main, sub)| {
                ["application", "text", "image", "audio", "video"].contains(&main)
                    && !sub.contains([' ', ';'])
            })
        };
        match link.format.as_deref() {
            Some(name) if is_media_type(name) => out.link(
                &part,
                "dcat:mediaType",
                &format!("https://www.iana.org/assignments/media-types/{name}"),
            ),
            Some(name) => {
                let format = out.part(&part, "dct:format", "format", "dct:MediaTypeOrExtent");
                out.text(&format, "rdfs:label", name);
            }
            None => {}
        }
    }

    /// The IRI of another record if it is in the catalogue, else an IRI that is built from its name.
    fn target(&self, names: &[String]) -> Option<String> {
        let ours = names
            .iter()
            .find_map(|name| self.uris.resolved(name).filter(|found| *found != self.record.identifier));
        let foreign = || {
            names
                .iter()
                .find(|name| is_global_identifier(name))
                .or(names.first())
                .filter(|name| !name.trim().is_empty())
        };
        let doi = |name: &String| crate::Identifier::new(name.as_str()).doi().map(record_iri);
        ours.map(|identifier| self.uris.item(identifier))
            .or_else(|| foreign().map(|name| doi(name).unwrap_or_else(|| record_iri(name))))
    }

    fn cite(&mut self, predicate: &str, number: usize, citation: &Citation) {
        match self.target(&cited_names(citation)) {
            Some(iri) => self.out.link(self.item, predicate, &iri),
            None => {
                self.labelled(predicate, format_args!("related-{number}"), "rdfs:Resource", &citation.title)
            }
        }
    }

    fn relations(&mut self) {
        let record = self.record;
        let item = self.item;
        if let Some(parent) = self.target(record.parent.as_slice()) {
            self.out.link(item, "dct:isPartOf", &parent);
            self.out.link(item, "dcat:inSeries", &parent);
        }
        for dataset in record.service.iter().flat_map(|service| &service.operates_on) {
            if let Some(iri) = self.target(&served_names(dataset)) {
                self.out.link(item, "dcat:servesDataset", &iri);
            }
        }
        let related = record.relations.iter().map(|relation| {
            let predicate = match relation.kind {
                Some(RelationKind::PartOf) => "dct:isPartOf",
                Some(RelationKind::HasPart) => "dct:hasPart",
                Some(RelationKind::Source) => "dct:source",
                Some(RelationKind::RevisionOf) => "dct:isVersionOf",
                Some(RelationKind::Dependency) => "dct:requires",
                _ => "dct:relation",
            };
            (predicate, &relation.target)
        });
        for (number, (predicate, citation)) in
            related.chain(record.publications.iter().map(|it| ("dct:isReferencedBy", it))).enumerate()
        {
            self.cite(predicate, number, citation);
        }
    }

    fn publication(&mut self) {
        let Some(place) = &self.record.bibliographic else { return };
        let item = self.item;
        let out = &mut self.out;
        out.text_if(item, "bibo:volume", &place.volume);
        out.text_if(item, "bibo:issue", &place.issue);
        out.text_if(item, "bibo:pages", &place.pages);
        let (first, last) = place.page_range();
        out.text(item, "bibo:pageStart", first.unwrap_or_default());
        out.text(item, "bibo:pageEnd", last.unwrap_or_default());
        out.text_if(item, "dct:bibliographicCitation", &place.citation);
        let mut whole = item.to_owned();
        let class =
            if place.genre.as_deref() == Some("journal article") { "bibo:Journal" } else { "bibo:Book" };
        for (name, class, title) in
            [("volume", class, &place.container), ("series", "bibo:Series", &place.series)]
        {
            if let Some(title) = title {
                let part = out.part(&whole, "dct:isPartOf", name, class);
                out.text(&part, "dct:title", title);
                whole = part;
            }
        }
        let holder = if place.container.is_some() {
            super::statements::part_of(item, "volume")
        } else {
            item.to_owned()
        };
        out.text_if(&holder, "bibo:isbn", &place.isbn);
        out.text_if(&holder, "bibo:issn", &place.issn);
    }
}
