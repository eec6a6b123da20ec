//! The queryable properties. This table drives the filter parsers, the index, the capabilities and the docs.

/// The data type of a property's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Short text, which can be tested, sorted and listed.
    Text,
    /// Long text, which can be tested but not sorted or listed.
    Prose,
    /// A date or a period.
    Date,
    /// A floating-point number.
    Number,
    /// All text of the record.
    AnyText,
    /// The footprint, which takes only spatial operators.
    Geometry,
}

/// Who defines a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// CSW 2.0.2, and its ISO application profile too.
    Core,
    /// The ISO application profile.
    Iso,
    /// The additional queryables of INSPIRE discovery services.
    Inspire,
    /// Dublin Core elements, and our own.
    Other,
}

macro_rules! properties {
    ($($variant:ident $kind:ident $group:ident [$($name:literal),+] $meaning:literal)*) => {
        /// A property that can be queried.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Property { $(#[doc = $meaning] $variant,)* }

        impl Property {
            /// Every property.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The data type of the property's values.
            pub fn kind(self) -> Kind {
                match self { $(Self::$variant => Kind::$kind,)* }
            }

            /// The standard that defines the property.
            pub fn group(self) -> Group {
                match self { $(Self::$variant => Group::$group,)* }
            }

            /// Its name, then its other names.
            pub fn names(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &[$($name),+],)* }
            }

            /// A short description of the property, for users.
            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)* }
            }
        }
    };
}

properties! {
    AnyText AnyText Core ["AnyText", "csw:AnyText"] "All text of the record"
    Identifier Text Core ["Identifier", "dc:identifier", "fileIdentifier"] "The record's identifier"
    Title Text Core ["Title", "dc:title"] "The title, in each language"
    Abstract Prose Core ["Abstract", "dct:abstract", "dc:description"] "The abstract, in each language"
    Subject Text Core ["Subject", "dc:subject", "keyword"] "Keywords and topic categories"
    Type Text Core ["Type", "dc:type"] "The resource type, as an ISO code and as the record words it"
    Format Text Core ["Format", "dc:format"] "Distribution formats"
    Modified Date Core ["Modified", "dct:modified", "dateStamp"] "When the record last changed at its origin"
    BoundingBox Geometry Core ["BoundingBox", "ows:BoundingBox", "ows:WGS84BoundingBox", "Envelope", "Geometry"] "The boxes, else the polygons"
    Crs Text Core ["CRS"] "Reference systems"
    Association Text Core ["Association", "dc:relation"] "The parent, related resources and publications"
    AlternateTitle Text Iso ["AlternateTitle", "dct:alternative"] "Other titles"
    RevisionDate Date Iso ["RevisionDate"] "When the resource was revised"
    CreationDate Date Iso ["CreationDate", "dct:created"] "When the resource was created"
    PublicationDate Date Iso ["PublicationDate", "dct:issued"] "When the resource was published"
    OrganisationName Text Iso ["OrganisationName", "OrganizationName"] "The organisations of all parties"
    HasSecurityConstraints Text Iso ["HasSecurityConstraints"] "`true` or `false`"
    Language Text Iso ["Language"] "The language of the record, in ISO 639-2/B"
    ResourceIdentifier Text Iso ["ResourceIdentifier"] "Identifiers of the resource, with and without their code space"
    ParentIdentifier Text Iso ["ParentIdentifier", "dct:isPartOf"] "The parent record"
    KeywordType Text Iso ["KeywordType"] "`theme`, `place` and so on"
    TopicCategory Text Iso ["TopicCategory"] "ISO topic categories"
    ResourceLanguage Text Iso ["ResourceLanguage", "dc:language"] "The languages of the resource, in ISO 639-2/B"
    GeographicDescriptionCode Text Iso ["GeographicDescriptionCode", "dct:spatial"] "Places by name or code"
    Denominator Number Iso ["Denominator"] "The equivalent scale"
    DistanceValue Number Iso ["DistanceValue"] "The ground distance"
    DistanceUom Text Iso ["DistanceUOM"] "The unit of the ground distance"
    TemporalBegin Date Iso ["TempExtent_begin"] "The first moment of each period; an open start is before any date"
    TemporalEnd Date Iso ["TempExtent_end"] "The last moment of each period; an open end is after any date"
    ServiceType Text Iso ["ServiceType"] "The kind of service"
    ServiceTypeVersion Text Iso ["ServiceTypeVersion"] "Its versions"
    Operation Text Iso ["Operation"] "Its operations"
    CouplingType Text Iso ["CouplingType"] "`tight`, `mixed` or `loose`"
    OperatesOn Text Iso ["OperatesOn"] "The datasets that it serves: identifier, metadata URL, and the identifier in that URL"
    OperatesOnIdentifier Text Iso ["OperatesOnIdentifier"] "The identifiers of its coupled resources"
    OperatesOnName Text Iso ["OperatesOnName"] "The operations and layer names of its coupled resources"
    Degree Text Inspire ["Degree"] "Conformity: `true` or `false`; no value when not evaluated"
    SpecificationTitle Text Inspire ["SpecificationTitle"] "The specifications of conformity"
    SpecificationDate Date Inspire ["SpecificationDate"] "Their dates"
    SpecificationDateType Text Inspire ["SpecificationDateType"] "The types of those dates"
    Lineage Prose Inspire ["Lineage", "dc:source"] "The lineage statement"
    AccessConstraints Text Inspire ["AccessConstraints"] "Restriction codes on access"
    OtherConstraints Text Inspire ["OtherConstraints"] "Other constraints on access or use, as text and as URI"
    Classification Text Inspire ["Classification"] "The security classification"
    ConditionApplyingToAccessAndUse Text Inspire ["ConditionApplyingToAccessAndUse"] "Conditions of use and licences, as text and as URI"
    ResponsiblePartyRole Text Inspire ["ResponsiblePartyRole"] "The roles of the parties responsible for the resource"
    Creator Text Other ["Creator", "dc:creator"] "Originators, authors and principal investigators"
    Publisher Text Other ["Publisher", "dc:publisher"] "Publishers"
    Contributor Text Other ["Contributor", "dc:contributor"] "Contributors, collaborators, editors and processors"
    Date Date Other ["Date", "dc:date"] "Any date of the resource, else Modified"
    Rights Text Other ["Rights", "dc:rights"] "All constraints and conditions"
    TemporalExtent Date Other ["TemporalExtent", "dct:temporal"] "Each period as a whole; equality is overlap"
    Area Number Other ["Area"] "The size of the boxes in square degrees; sorting by BoundingBox sorts by this"
    KnownAs Text Other ["KnownAs"] "Every name by which another record may refer to it, in lower case"
    LinksTo Text Other ["LinksTo"] "The names by which it refers to other records, in lower case"
    PersonKey Text Other ["PersonKey"] "For each person, a key that starts with their Linked Data id and a slash"
    OrganisationKey Text Other ["OrganisationKey"] "The same for each organisation"
    ProjectKey Text Other ["ProjectKey"] "The same for each project"
    Year Number Other ["Year"] "The year of publication, else of creation, else of any date of the resource"
    CoveredYears Text Other ["CoveredYears"] "The years of all periods in one value, such as `1990/1995 2001/..`"
    Author Text Other ["Author"] "The names of the creators, without their organisations"
    Series Text Other ["Series"] "The series that a publication is in, else its journal or book"
    OrganisationPlace Text Other ["OrganisationPlace"] "Where the affiliations are, such as `Lisbon (-9.15,38.73)`"
    InspireLacks Text Other ["InspireLacks"] "The mandatory elements that it lacks, or `nothing`; no value if INSPIRE does not cover it"
    Source Text Other ["CatalogueSource"] "The name of the source that the record is served from"
    KeywordLabel Text Other ["KeywordLabel"] "Each label of a keyword that has a URI or a translation, after a key for its concept and its language"
    NamedExtent Text Other ["NamedExtent"] "The box and the name of the place, if the record has one of each"
}

impl Property {
    /// The main name of the property, such as `Title`.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// Finds a property by any of its names, in any case, under any prefix, or at the end of a path.
    ///
    /// ```
    /// use isobroker_model::query::Property;
    /// assert_eq!(Property::named("/csw:Record/dc:title"), Some(Property::Title));
    /// assert_eq!(Property::named("apiso:anytext"), Some(Property::AnyText));
    /// ```
    pub fn named(written: &str) -> Option<Self> {
        fn local(name: &str) -> &str {
            name.rsplit([':', '}']).next().unwrap_or(name)
        }
        let step = written.trim().rsplit('/').find(|step| !step.is_empty() && !step.starts_with("gco:"))?;
        let find = |same: &dyn Fn(&str) -> bool| {
            Self::ALL.iter().copied().find(|it| it.names().iter().any(|name| same(name)))
        };
        find(&|name| name.eq_ignore_ascii_case(step))
            .or_else(|| find(&|name| local(name).eq_ignore_ascii_case(local(step))))
    }

    /// Whether results can be sorted by it, and its values counted.
    pub fn is_listable(self) -> bool {
        matches!(self.kind(), Kind::Text | Kind::Date | Kind::Number)
    }
}
