//! Code lists. Reading ignores case, spaces and punctuation; a value that is not on the list is kept.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

fn same_code(written: &str, code: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase())
    }
    letters(written).eq(letters(code))
}

macro_rules! code_list {
    ($(#[$meta:meta])* $name:ident { $($variant:ident = $code:literal $(| $alias:literal)*,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", $code, "`")] $variant,)*
            /// A value that is not on the list, as it was written.
            Other(String),
        }

        impl $name {
            /// The code, as the standard spells it.
            pub fn code(&self) -> &str {
                match self {
                    $(Self::$variant => $code,)*
                    Self::Other(code) => code,
                }
            }

            /// Reads a code in any spelling.
            pub fn parse(written: &str) -> Self {
                match written {
                    $($code => Self::$variant,)*
                    $(_ if same_code(written, $code) $(|| same_code(written, $alias))* => Self::$variant,)*
                    _ => Self::Other(written.trim().to_owned()),
                }
            }

            /// Whether the value is on the list.
            pub fn is_listed(&self) -> bool {
                !matches!(self, Self::Other(_))
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.code())
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer).map(|code| Self::parse(&code))
            }
        }
    };
}

code_list! {
    /// What a record describes: `MD_ScopeCode`, widened by the DCMI types and research outputs.
    ResourceType {
        Dataset = "dataset" | "data" | "researchData",
        Series = "series" | "datasetSeries",
        Service = "service",
        Application = "application",
        Software = "software",
        Model = "model",
        Collection = "collection",
        Product = "product",
        Repository = "repository",
        Document = "document",
        Publication = "publication",
        Patent = "patent",
        Text = "text",
        Image = "image" | "stillImage",
        NonGeographicDataset = "nonGeographicDataset",
        Feature = "feature",
        FeatureType = "featureType",
        Attribute = "attribute",
        Tile = "tile",
    }
}

code_list! {
    /// What a party did: `CI_RoleCode` of ISO 19115-1.
    Role {
        ResourceProvider = "resourceProvider",
        Custodian = "custodian",
        Owner = "owner",
        User = "user",
        Distributor = "distributor",
        Originator = "originator" | "creator",
        PointOfContact = "pointOfContact" | "contact",
        PrincipalInvestigator = "principalInvestigator",
        Processor = "processor",
        Publisher = "publisher",
        Author = "author",
        Sponsor = "sponsor",
        CoAuthor = "coAuthor",
        Collaborator = "collaborator",
        Editor = "editor",
        Mediator = "mediator",
        RightsHolder = "rightsHolder",
        Contributor = "contributor",
        Funder = "funder",
        Stakeholder = "stakeholder",
    }
}

impl Role {
    /// Whether the party made the resource, as `dc:creator` means it.
    pub fn is_creator(&self) -> bool {
        matches!(self, Self::Originator | Self::Author | Self::CoAuthor | Self::PrincipalInvestigator)
    }

    /// Whether the party is a `dc:contributor`.
    pub(crate) fn is_contributor(&self) -> bool {
        matches!(self, Self::Contributor | Self::Collaborator | Self::Editor | Self::Processor)
    }
}

code_list! {
    /// What happened on a date: `CI_DateTypeCode`.
    DateKind {
        Creation = "creation" | "created" | "creationDate",
        Publication = "publication" | "published" | "issued" | "publicationDate",
        Revision = "revision" | "revised" | "lastRevision" | "lastUpdate" | "revisionDate",
    }
}

code_list! {
    /// `MD_TopicCategoryCode` of ISO 19115:2003.
    TopicCategory {
        Farming = "farming",
        Biota = "biota",
        Boundaries = "boundaries",
        ClimatologyMeteorologyAtmosphere = "climatologyMeteorologyAtmosphere",
        Economy = "economy",
        Elevation = "elevation",
        Environment = "environment",
        GeoscientificInformation = "geoscientificInformation",
        Health = "health",
        ImageryBaseMapsEarthCover = "imageryBaseMapsEarthCover",
        IntelligenceMilitary = "intelligenceMilitary",
        InlandWaters = "inlandWaters",
        Location = "location",
        Oceans = "oceans",
        PlanningCadastre = "planningCadastre",
        Society = "society",
        Structure = "structure",
        Transportation = "transportation",
        UtilitiesCommunication = "utilitiesCommunication",
    }
}

code_list! {
    /// A legal limit on access or use: `MD_RestrictionCode`.
    Restriction {
        Copyright = "copyright",
        Patent = "patent",
        PatentPending = "patentPending",
        Trademark = "trademark",
        License = "license" | "licence",
        IntellectualPropertyRights = "intellectualPropertyRights",
        Restricted = "restricted",
        Unrestricted = "unrestricted",
        OtherRestrictions = "otherRestrictions",
    }
}

code_list! {
    /// What a link is for: `CI_OnLineFunctionCode`.
    LinkFunction {
        Download = "download",
        Information = "information",
        OfflineAccess = "offlineAccess",
        Order = "order",
        Search = "search",
    }
}

code_list! {
    /// How another resource relates to this one: `DS_AssociationTypeCode`.
    RelationKind {
        CrossReference = "crossReference",
        PartOf = "largerWorkCitation",
        HasPart = "isComposedOf",
        PartOfSeamlessDatabase = "partOfSeamlessDatabase",
        Source = "source",
        StereoMate = "stereoMate",
        RevisionOf = "revisionOf",
        Dependency = "dependency",
    }
}
