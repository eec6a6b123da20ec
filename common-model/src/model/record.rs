use super::{
    Bibliographic, Citation, Conformity, Constraints, DataFormat, Date, DateKind, Event, Footprint,
    Identifier, Keyword, Language, Link, Party, Period, Project, Relation, Resolution, ResourceType, Role,
    Service, Text, TopicCategory, dedup, model_struct,
};
use crate::model::format::Format;

model_struct! {
    /// The description of one resource.
    Record {
        /// The identifier of the record in this catalogue.
        identifier: String,
        /// The kind of resource, such as a dataset or a service: `hierarchyLevel`.
        resource_type: Option<ResourceType>,
        /// `hierarchyLevelName`.
        type_name: Option<String>,
        /// The type in other vocabularies, such as `dc:type` as it was written.
        type_terms: Vec<String>,
        /// The identifier of the parent record: `parentIdentifier`.
        parent: Option<String>,

        /// When the record itself last changed at its origin.
        modified: Option<Date>,
        /// The language of the record, and of every text that names none.
        language: Option<Language>,
        /// The character set that the document states for itself.
        character_set: Option<String>,
        /// The metadata standard that the document says it follows.
        standard_name: Option<String>,
        /// The version of that metadata standard.
        standard_version: Option<String>,
        /// The parties that are responsible for the record.
        contacts: Vec<Party>,

        /// The name of the resource.
        title: Text,
        /// Short names and other titles of the resource.
        alternate_titles: Vec<Text>,
        /// The abstract.
        summary: Text,
        /// Why the resource was made.
        purpose: Text,
        /// Acknowledgements of those who contributed to the resource.
        credits: Vec<Text>,
        /// Any further description: `supplementalInformation`.
        supplement: Text,
        /// The version of the resource.
        edition: Option<String>,
        /// The identifiers of the resource itself, such as a DOI.
        resource_identifiers: Vec<Identifier>,
        /// When the resource was created, published or revised.
        dates: Vec<Event>,
        /// The parties that are responsible for the resource. Authors are in order.
        parties: Vec<Party>,
        /// The subjects of the resource, free or from a thesaurus.
        keywords: Vec<Keyword>,
        /// The ISO topic categories.
        topics: Vec<TopicCategory>,
        /// The languages used in the resource.
        resource_languages: Vec<Language>,
        /// The character encodings used in the resource.
        resource_character_sets: Vec<String>,
        /// `MD_ProgressCode`.
        status: Option<String>,
        /// `MD_MaintenanceFrequencyCode`.
        update_frequency: Option<String>,

        /// The geographic extent, as boxes and shapes.
        footprint: Footprint,
        /// Places by name or code.
        places: Vec<Identifier>,
        /// The temporal extent: the periods that the resource covers.
        periods: Vec<Period>,
        /// The spatial resolution, as scales or ground distances.
        resolutions: Vec<Resolution>,
        /// `MD_SpatialRepresentationTypeCode`.
        representations: Vec<String>,
        /// The coordinate reference systems of the resource, such as EPSG codes.
        reference_systems: Vec<Identifier>,

        /// The restrictions on access and the conditions of use.
        constraints: Constraints,
        /// How the resource was produced.
        lineage: Text,
        /// What the resource was made from.
        lineage_sources: Vec<Text>,
        /// The results of evaluating the resource against specifications.
        conformity: Vec<Conformity>,

        /// The formats in which the resource is distributed.
        formats: Vec<DataFormat>,
        /// Downloads, service endpoints and web pages.
        links: Vec<Link>,
        /// Preview images: `graphicOverview`.
        thumbnails: Vec<Link>,
        /// The details of the service, if the resource is one.
        service: Option<Service>,

        /// References to related resources.
        relations: Vec<Relation>,
        /// The research projects that the resource came from.
        projects: Vec<Project>,
        /// The publications that are related to the resource.
        publications: Vec<Citation>,
        /// Where the resource was published, if it is a publication.
        bibliographic: Option<Bibliographic>,

        /// Text of the original that fits no other field, kept so that a search finds it.
        other_text: Vec<String>,
        /// Where and when the record was harvested.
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
        /// When the record was fetched from its origin.
        retrieved: Option<Date>,
        /// The format of the original document.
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

    /// Every party, including the contacts for the record.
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

    /// Removes the duplicates that come from reading several blocks of one document.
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
