use super::{
    Bibliographic, Citation, Conformity, Constraints, DataFormat, Date, DateKind, Event, Footprint,
    Identifier, Keyword, Language, Link, Party, Period, Project, Relation, Resolution, ResourceType, Role,
    Service, Text, TopicCategory, dedup, model_struct,
};
use crate::model::format::Format;

model_struct! {
    /// The description of one resource.
    Record {
        /// What the record is known by in this catalogue.
        identifier: String,
        resource_type: Option<ResourceType>,
        /// `hierarchyLevelName`.
        type_name: Option<String>,
        /// The type in other vocabularies, such as `dc:type` as it was written.
        type_terms: Vec<String>,
        parent: Option<String>,

        /// When the record itself last changed at its origin.
        modified: Option<Date>,
        /// The language of the record, and of every text that names none.
        language: Option<Language>,
        /// The character set that the document states for itself.
        character_set: Option<String>,
        standard_name: Option<String>,
        standard_version: Option<String>,
        /// Who answers for the record.
        contacts: Vec<Party>,

        title: Text,
        alternate_titles: Vec<Text>,
        summary: Text,
        purpose: Text,
        credits: Vec<Text>,
        supplement: Text,
        edition: Option<String>,
        resource_identifiers: Vec<Identifier>,
        dates: Vec<Event>,
        /// Who answers for the resource. Authors are in order.
        parties: Vec<Party>,
        keywords: Vec<Keyword>,
        topics: Vec<TopicCategory>,
        resource_languages: Vec<Language>,
        resource_character_sets: Vec<String>,
        /// `MD_ProgressCode`.
        status: Option<String>,
        /// `MD_MaintenanceFrequencyCode`.
        update_frequency: Option<String>,

        footprint: Footprint,
        /// Places by name or code.
        places: Vec<Identifier>,
        periods: Vec<Period>,
        resolutions: Vec<Resolution>,
        /// `MD_SpatialRepresentationTypeCode`.
        representations: Vec<String>,
        reference_systems: Vec<Identifier>,

        constraints: Constraints,
        lineage: Text,
        /// What the resource was made from.
        lineage_sources: Vec<Text>,
        conformity: Vec<Conformity>,

        formats: Vec<DataFormat>,
        links: Vec<Link>,
        thumbnails: Vec<Link>,
        service: Option<Service>,

        relations: Vec<Relation>,
        projects: Vec<Project>,
        publications: Vec<Citation>,
        bibliographic: Option<Bibliographic>,

        /// Text of the original that has no place above, kept so that a search finds it.
        other_text: Vec<String>,
        provenance: Provenance,
    }
}

model_struct! {
    /// Where a record came from.
    Provenance {
        /// The name of the source.
        source: String,
        /// The GET request that returns the record from its origin.
        url: Option<String>,
        retrieved: Option<Date>,
        format: Option<Format>,
        /// The identifier at the origin, where ours differs from it.
        origin_identifier: Option<String>,
    }
}

impl Record {
    /// The dates on which `kind` happened.
    pub fn dates_of(&self, kind: DateKind) -> impl Iterator<Item = Date> {
        self.dates.iter().filter(move |event| event.kind.as_ref() == Some(&kind)).map(|event| event.date)
    }

    /// The one date to cite the resource by: publication, else creation, else revision, else any.
    pub fn reference_date(&self) -> Option<Date> {
        [DateKind::Publication, DateKind::Creation, DateKind::Revision]
            .into_iter()
            .find_map(|kind| self.dates_of(kind).next())
            .or_else(|| self.dates.first().map(|event| event.date))
    }

    /// The parties whose role passes the test.
    pub fn parties_where(&self, test: impl Fn(&Role) -> bool) -> impl Iterator<Item = &Party> {
        self.parties.iter().filter(move |party| party.role.as_ref().is_some_and(&test))
    }

    /// Visits the identifier, else the address, else the title, of each related resource.
    pub(crate) fn for_each_related<'a>(&'a self, visit: impl FnMut(&'a str)) {
        let cited = self.relations.iter().map(|relation| &relation.target).chain(&self.publications);
        let names = cited.filter_map(|citation| {
            let identifier = citation.identifiers.first().map(|identifier| identifier.code.as_str());
            identifier.or(citation.uri.as_deref()).or(citation.title.original())
        });
        self.parent.as_deref().into_iter().chain(names).for_each(visit);
    }

    /// Every party, those who answer for the record included.
    pub fn all_parties(&self) -> impl Iterator<Item = &Party> {
        self.parties.iter().chain(&self.contacts)
    }

    /// Visits every text that can have translations: title, abstract and lineage first.
    pub(crate) fn for_each_translatable<'a>(&'a self, mut visit: impl FnMut(&'a Text)) {
        let specifications = self.conformity.iter().map(|conformity| &conformity.specification);
        let thesauri = self
            .keywords
            .chunk_by(|a, b| a.thesaurus == b.thesaurus)
            .filter_map(|group| group[0].thesaurus.as_ref());
        let related = self.relations.iter().map(|relation| &relation.target).chain(&self.publications);
        let citations: Vec<_> = specifications.chain(thesauri).chain(related).collect();
        let endpoints =
            self.service.iter().flat_map(|service| &service.operations).flat_map(|it| &it.endpoints);

        [&self.title, &self.summary, &self.lineage, &self.purpose, &self.supplement]
            .into_iter()
            .for_each(&mut visit);
        self.keywords.iter().for_each(|keyword| visit(&keyword.text));
        self.alternate_titles.iter().chain(&self.credits).chain(&self.lineage_sources).for_each(&mut visit);
        citations.iter().for_each(|citation| visit(&citation.title));
        for party in self.all_parties().chain(citations.iter().flat_map(|citation| &citation.parties)) {
            visit(&party.position);
            for organisation in party.organisations() {
                [&organisation.name, &organisation.activity]
                    .into_iter()
                    .chain(&organisation.keywords)
                    .for_each(&mut visit);
            }
        }
        self.constraints
            .access_notes
            .iter()
            .chain(self.constraints.conditions())
            .for_each(|it| visit(&it.text));
        self.conformity.iter().for_each(|conformity| visit(&conformity.explanation));
        for link in self.links.iter().chain(&self.thumbnails).chain(endpoints) {
            [&link.name, &link.description].into_iter().for_each(&mut visit);
        }
        for project in &self.projects {
            [&project.title, &project.description].into_iter().for_each(&mut visit);
            for funding in &project.funding {
                [&funding.name]
                    .into_iter()
                    .chain(funding.funder.iter().map(|it| &it.name))
                    .for_each(&mut visit);
            }
        }
    }

    /// Drops the repeats that come from reading several blocks of one document.
    pub(crate) fn drop_repeats(&mut self) {
        macro_rules! each {
            ($($($field:ident).+),*) => { $(dedup(&mut self.$($field).+);)* };
        }
        each!(
            type_terms,
            contacts,
            alternate_titles,
            credits,
            resource_identifiers,
            dates,
            parties,
            keywords,
            topics,
            resource_languages,
            resource_character_sets,
            footprint.boxes,
            footprint.shapes,
            places,
            periods,
            resolutions,
            representations,
            reference_systems,
            constraints.access,
            constraints.access_notes,
            constraints.usage,
            constraints.usage_notes,
            constraints.limitations,
            constraints.classifications,
            lineage_sources,
            conformity,
            formats,
            links,
            thumbnails,
            relations,
            projects,
            publications
        );
    }
}
