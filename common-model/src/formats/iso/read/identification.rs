//! `identificationInfo`. A record may have several blocks. The first gives the title, and all add to the lists.

use super::values::{Iso, Reader, anchor};
use crate::formats::iso::{PROJECT, PUBLICATION};
use crate::model::non_default;
use crate::text::number;
use crate::xml::Element;
use crate::{
    Citation, Constraints, DateKind, Identifier, Keyword, Licence, Link, Period, Project, Record, Relation,
    RelationKind, Resolution, Restriction, Text, TopicCategory,
};

pub(super) fn is_service(identification: Element<'_>) -> bool {
    identification.name().contains("Service") || identification.child("serviceType").is_some()
}

impl Reader<'_> {
    pub(super) fn identification(&mut self, block: Element<'_>, record: &mut Record) {
        let fill = |held: &mut Text, found: Text| *held = std::mem::take(held).or_else(|| found);
        if let Some(element) = block.object("citation") {
            let citation = self.citation(element);
            fill(&mut record.title, citation.title);
            record
                .alternate_titles
                .extend(self.texts(element, "alternateTitle").into_iter().map(Text::on_one_line));
            record.edition = record.edition.take().or_else(|| element.string("edition"));
            record.resource_identifiers.extend(citation.identifiers);
            record.dates.extend(citation.dates);
            record.parties.extend(citation.parties);
            record.links.extend(element.objects("onlineResource").filter_map(|it| self.link(it)));
        }
        fill(&mut record.summary, self.text(block, "abstract"));
        fill(&mut record.purpose, self.text(block, "purpose"));
        fill(&mut record.supplement, self.text(block, "supplementalInformation"));
        record.credits.extend(self.texts(block, "credit"));
        record.parties.extend(self.parties(block, "pointOfContact"));
        record.status = record.status.take().or_else(|| block.code("status"));
        let frequency =
            || block.objects("resourceMaintenance").find_map(|it| it.code("maintenanceAndUpdateFrequency"));
        record.update_frequency = record.update_frequency.take().or_else(frequency);
        record.thumbnails.extend(block.objects("graphicOverview").filter_map(|it| self.thumbnail(it)));
        record.formats.extend(block.objects("resourceFormat").filter_map(|it| self.data_format(it)));
        record.representations.extend(block.codes("spatialRepresentationType"));
        record.resolutions.extend(block.objects("spatialResolution").filter_map(resolution));
        for holder in
            [block].into_iter().chain(block.objects("defaultLocale")).chain(block.objects("otherLocale"))
        {
            record.resource_languages.extend(holder.languages());
            record.resource_character_sets.extend(holder.character_sets());
        }
        self.subjects(block, record);
        for constraints in block.objects("resourceConstraints").chain(block.objects("restrictions")) {
            self.constraints(constraints, &mut record.constraints);
        }
        self.associations(block, record);
        self.extents(block, record);
        if is_service(block) {
            self.service(block, record.service.get_or_insert_default());
        }
    }

    fn thumbnail(&self, graphic: Element<'_>) -> Option<Link> {
        let file = || graphic.object("fileName")?.attribute("src").map(str::to_owned);
        let online = || graphic.object("linkage")?.string("linkage");
        Some(Link {
            description: self.text(graphic, "fileDescription"),
            format: graphic.string("fileType"),
            ..Link::to(file().or_else(online).or_else(|| graphic.string("fileName"))?)
        })
    }

    fn subjects(&mut self, block: Element<'_>, record: &mut Record) {
        for group in block.objects("descriptiveKeywords").chain(block.objects("keywords")) {
            let kind = group.code("type");
            let thesaurus = self.cited(group, "thesaurusName");
            // The thesaurus is repeated for each keyword, so its contacts would be larger than the rest of the record.
            let thesaurus = thesaurus.and_then(|it| non_default(Citation { parties: Vec::new(), ..it }));
            for property in group.all("keyword") {
                let uri = anchor(property);
                let text = self
                    .translated(property)
                    .or_else(|| uri.clone().unwrap_or_default().into())
                    .on_one_line();
                if !text.is_empty() {
                    record.keywords.push(Keyword {
                        text,
                        uri,
                        kind: kind.clone(),
                        thesaurus: thesaurus.clone(),
                    });
                }
            }
        }
        for written in block.codes("topicCategory") {
            // The Swiss profile refines a category as `environment_NatureProtection`.
            let topic = TopicCategory::parse(written.split('_').next().unwrap_or_default());
            if topic.is_listed() {
                record.topics.push(topic)
            } else {
                record.keywords.push(Keyword::new(Text::from(written).on_one_line()))
            }
        }
    }

    fn constraints(&self, block: Element<'_>, constraints: &mut Constraints) {
        let statements = |property| {
            block
                .all(property)
                .filter_map(|it| non_default(Licence { text: self.translated(it), uri: anchor(it) }))
        };
        let restrictions =
            |property| block.codes(property).map(|code| Restriction::parse(&code)).collect::<Vec<_>>();
        let access = restrictions("accessConstraints");
        let usage = restrictions("useConstraints");
        let notes_are_on_use = !usage.is_empty() && !access.contains(&Restriction::OtherRestrictions);
        let notes =
            if notes_are_on_use { &mut constraints.usage_notes } else { &mut constraints.access_notes };
        notes.extend(statements("otherConstraints"));
        constraints.limitations.extend(statements("useLimitation"));
        constraints.limitations.extend(block.objects("reference").filter_map(|citation| {
            let uri = citation.objects("onlineResource").find_map(|resource| resource.string("linkage"));
            non_default(Licence { text: self.text(citation, "title"), uri })
        }));
        constraints.access.extend(access);
        constraints.usage.extend(usage);
        constraints.classifications.extend(block.codes("classification"));
    }

    fn associations(&mut self, block: Element<'_>, record: &mut Record) {
        for association in block.objects("aggregationInfo").chain(block.objects("associatedResource")) {
            let name =
                ["aggregateDataSetName", "name"].into_iter().find(|name| association.child(name).is_some());
            let mut target = name.and_then(|name| self.cited(association, name)).unwrap_or_default();
            target.identifiers.extend(
                association.objects("aggregateDataSetIdentifier").filter_map(|it| self.identifier(it)),
            );
            target.identifiers.extend(
                association
                    .all("metadataReference")
                    .filter_map(|it| it.attribute("uuidref"))
                    .map(Identifier::new),
            );
            let Some(target) = non_default(target) else { continue };
            match association.code("initiativeType") {
                Some(initiative) if initiative.eq_ignore_ascii_case(PROJECT) => {
                    let acronym = name.and_then(|name| association.object(name)?.string("alternateTitle"));
                    record.projects.push(project(target, acronym));
                }
                Some(initiative) if initiative == PUBLICATION => record.publications.push(target),
                initiative => {
                    let kind = association.code("associationType").map(|kind| RelationKind::parse(&kind));
                    record.relations.push(Relation { kind, initiative, target });
                }
            }
        }
        for documentation in block.objects("additionalDocumentation") {
            record.publications.extend(non_default(self.citation(documentation)));
        }
    }
}

fn project(citation: Citation, acronym: Option<String>) -> Project {
    let date =
        |code| citation.dates.iter().find(|it| it.kind == Some(DateKind::parse(code))).map(|it| it.date);
    let period = Period::new(date("validityBegins"), date("validityExpires"));
    let funders = citation.parties.into_iter().filter(|party| party.role == Some(crate::Role::Funder));
    let funding =
        funders.map(|party| crate::Funding { funder: party.organisation, name: party.position, award: None });
    Project {
        title: citation.title,
        acronym,
        identifiers: citation.identifiers,
        uri: citation.uri,
        period,
        funding: funding.collect(),
        ..Project::default()
    }
}

fn resolution(element: Element<'_>) -> Option<Resolution> {
    if let Some(scale) = element.object("equivalentScale") {
        // Written as `25000`, `25 000`, `25,000`, `25000.0` or `1:25000`.
        let written = scale.string("denominator")?;
        let written = written.rsplit([':', '/']).next()?.trim_end_matches(".0");
        return written.replace([' ', '\u{a0}', ',', '.', '\''], "").parse().ok().map(Resolution::Scale);
    }
    let distance = element.object("distance").or_else(|| element.object("angularDistance"))?;
    let unit = distance.attribute("uom").unwrap_or_default().to_owned();
    Some(Resolution::Distance { value: number(&distance.text()?)?, unit })
}
