//! Class schemes: ISO's code lists, our own, and what we use of the euroCRIS vocabulary.

pub(super) const ROLE_SCHEME: &str = "CI_RoleCode";
pub(super) const TOPIC_SCHEME: &str = "MD_TopicCategoryCode";
pub(super) const SCOPE_SCHEME: &str = "MD_ScopeCode";
pub(super) const CHARACTER_SET_SCHEME: &str = "MD_CharacterSetCode";
pub(super) const REPRESENTATION_SCHEME: &str = "MD_SpatialRepresentationTypeCode";
pub(super) const CLASSIFICATION_SCHEME: &str = "MD_ClassificationCode";
pub(super) const PROGRESS_SCHEME: &str = "MD_ProgressCode";
pub(super) const FREQUENCY_SCHEME: &str = "MD_MaintenanceFrequencyCode";

pub(super) const OWN_PREFIX: &str = "isobroker:";
pub(super) const MEASUREMENT_SCHEME: &str = "isobroker:measurement";
pub(super) const ENTITY_SCHEME: &str = "isobroker:entity";
pub(super) const IDENTIFIER_SCHEME: &str = "isobroker:identifier";
pub(super) const LINK_SCHEME: &str = "isobroker:link";
/// A party with a role link of this scheme is a metadata contact.
pub(super) const CONTACT_SCHEME: &str = "isobroker:metadataContact";
/// A metadata contact is also a party of the resource only if it has a link of this scheme too.
pub(super) const PARTY_SCHEME: &str = "isobroker:resourceParty";
pub(super) const ACCESS_SCHEME: &str = "isobroker:accessConstraints";
pub(super) const USE_SCHEME: &str = "isobroker:useConstraints";
pub(super) const LANGUAGE_SCHEME: &str = "isobroker:metadataLanguage";
pub(super) const RESOURCE_LANGUAGE_SCHEME: &str = "isobroker:resourceLanguage";
pub(super) const GENRE_SCHEME: &str = "isobroker:genre";

/// A publication that is only cited, and so does not become a record.
pub(super) const CITATION: &str = "citation";
pub(super) const FILE_IDENTIFIER: &str = "fileIdentifier";
pub(super) const UNKNOWN_ROLE: &str = "unknown";
pub(super) const AUTHOR_INSTITUTION: &str = "author institution";
pub(super) const PUBLISHER_INSTITUTION: &str = "publisher institution";

const PERSON_ROLES: &str = "b7135ad0-1d00-11e1-8bc2-0800200c9a66";
const ORGANISATION_ROLES: &str = "877161b4-00d2-42c8-a368-aaa35262f3a8";
pub(super) const OUTPUT_TYPES: &str = "759af938-34ae-11e1-b86c-0800200c9a66";
const IDENTIFIER_TYPES: &str = "bccb3266-689d-4740-a039-c96594b4d916";
const CONTACT_DETAILS: &str = "fee53e30-de3a-421b-80e0-9b3fe3a3c170";

/// Scheme, class and term, from the euroCRIS vocabulary of CERIF 1.5.
#[rustfmt::skip]
const EUROCRIS: &[(&str, &str, &str)] = &[
    (PERSON_ROLES, "9ef1ab40-1cfc-11e1-8bc2-0800200c9a66", "reviewer"),
    (PERSON_ROLES, "e4d7b130-1cfd-11e1-8bc2-0800200c9a66", "contributor"),
    (PERSON_ROLES, "33551370-1cfe-11e1-8bc2-0800200c9a66", "applicant"),
    (PERSON_ROLES, "49815870-1cfe-11e1-8bc2-0800200c9a66", "author"),
    (PERSON_ROLES, "505eb340-1cfe-11e1-8bc2-0800200c9a66", "author (numbered)"),
    (PERSON_ROLES, "5a4c3440-1cfe-11e1-8bc2-0800200c9a66", "author (percentage)"),
    (PERSON_ROLES, "60f2a090-1cfe-11e1-8bc2-0800200c9a66", "creator"),
    (PERSON_ROLES, "708b3df0-1cfe-11e1-8bc2-0800200c9a66", "editor"),
    (PERSON_ROLES, "7ef398b1-1cfe-11e1-8bc2-0800200c9a66", "translator"),
    (PERSON_ROLES, "7ef398b2-1cfe-11e1-8bc2-0800200c9a66", "publisher"),
    (PERSON_ROLES, "7ef398b3-1cfe-11e1-8bc2-0800200c9a66", "commissioner"),
    (PERSON_ROLES, "7ef398b4-1cfe-11e1-8bc2-0800200c9a66", "group authors"),
    (PERSON_ROLES, "7ef3bfc0-1cfe-11e1-8bc2-0800200c9a66", "subject"),
    (PERSON_ROLES, "5282d01e-f788-42b5-9ccb-eb8cc0626d4b", "guest editor"),
    (PERSON_ROLES, "1be09e96-c55e-4f9c-8f59-a6fac1b0260b", "inventor"),
    (PERSON_ROLES, "c92a7a1f-346e-4eae-b763-a1886a251243", "holder"),
    (PERSON_ROLES, "d03c6c91-1c65-442e-82e2-a2194b0e1907", "designer"),
    (PERSON_ROLES, "62226b46-2ea3-46f4-b924-80ea42055587", "constructor"),
    (PERSON_ROLES, "aa82a7f8-8713-43f2-b7b4-e4d2196b1a3c", "programmer"),
    (PERSON_ROLES, "cd5bb616-a187-4600-b2d2-0eac76a3be63", "analyst"),
    ("6b2b7d26-3491-11e1-b86c-0800200c9a66", "f3126154-6de6-471c-8395-c42b661c2fac", "patentissuer"),
    ("6b2b7d26-3491-11e1-b86c-0800200c9a66", "eda2d9ff-34c5-11e1-b86c-0800200c9a66", "host"),
    (ORGANISATION_ROLES, "eda28bc0-34c5-11e1-b86c-0800200c9a66", "funder"),
    (ORGANISATION_ROLES, "eda2b2d0-34c5-11e1-b86c-0800200c9a66", "ipr claim"),
    (ORGANISATION_ROLES, "eda2b2d2-34c5-11e1-b86c-0800200c9a66", "curator"),
    (ORGANISATION_ROLES, "eda2b2d3-34c5-11e1-b86c-0800200c9a66", "author institution"),
    (ORGANISATION_ROLES, "eda2b2d4-34c5-11e1-b86c-0800200c9a66", "publisher institution"),
    (OUTPUT_TYPES, "eda2b2f6-34c5-11e1-b86c-0800200c9a66", "book"),
    (OUTPUT_TYPES, "eda2b2f7-34c5-11e1-b86c-0800200c9a66", "book review"),
    (OUTPUT_TYPES, "eda2d9e0-34c5-11e1-b86c-0800200c9a66", "inbook"),
    (OUTPUT_TYPES, "eda2d9e2-34c5-11e1-b86c-0800200c9a66", "monograph"),
    (OUTPUT_TYPES, "eda2d9e4-34c5-11e1-b86c-0800200c9a66", "textbook"),
    (OUTPUT_TYPES, "eda2d9e6-34c5-11e1-b86c-0800200c9a66", "manual"),
    (OUTPUT_TYPES, "eda2d9e8-34c5-11e1-b86c-0800200c9a66", "journal"),
    (OUTPUT_TYPES, "eda2d9e9-34c5-11e1-b86c-0800200c9a66", "journal article"),
    (OUTPUT_TYPES, "eda2d9ec-34c5-11e1-b86c-0800200c9a66", "conference proceedings"),
    (OUTPUT_TYPES, "eda2d9ed-34c5-11e1-b86c-0800200c9a66", "conference proceedings article"),
    (OUTPUT_TYPES, "eda2d9ee-34c5-11e1-b86c-0800200c9a66", "letter"),
    (OUTPUT_TYPES, "eda2d9f0-34c5-11e1-b86c-0800200c9a66", "phd thesis"),
    (OUTPUT_TYPES, "eda2d9f1-34c5-11e1-b86c-0800200c9a66", "doctoral thesis"),
    (OUTPUT_TYPES, "eda2d9f2-34c5-11e1-b86c-0800200c9a66", "report"),
    (OUTPUT_TYPES, "eda2d9f4-34c5-11e1-b86c-0800200c9a66", "poster"),
    (OUTPUT_TYPES, "eda2d9f5-34c5-11e1-b86c-0800200c9a66", "presentation"),
    (OUTPUT_TYPES, "2522c045-5090-4da2-824c-583e039e23b3", "authored book"),
    (OUTPUT_TYPES, "f5e38c52-d56a-4878-879c-31526788b19d", "edited book"),
    (OUTPUT_TYPES, "b7ddff91-81b9-42b1-8228-190329ea6557", "chapter in book"),
    (OUTPUT_TYPES, "43afa201-2979-42b0-b283-ed609058d90a", "conference contribution"),
    (OUTPUT_TYPES, "3acbc6f9-8b04-4117-8222-f39c84c7b6c6", "working paper"),
    (OUTPUT_TYPES, "5b90f961-6489-4500-bb6a-5b60ead25a2d", "software"),
    (OUTPUT_TYPES, "898beff1-5f9d-4b8f-b9d8-660a783fae9a", "website content"),
    (OUTPUT_TYPES, "3c610d3c-b62a-4889-811b-dc9dbe40b847", "digital or visual media"),
    (OUTPUT_TYPES, "b8da9b81-7cd8-4b33-88c5-28b41bbc49c9", "research data sets and databases"),
    (OUTPUT_TYPES, "d4753dda-e7a0-4837-ae7d-648a8d85b62c", "magazine article"),
    (OUTPUT_TYPES, "154e80ab-e825-4f7c-9430-bdf7ee971425", "conference abstract"),
    (OUTPUT_TYPES, "93aa5afc-19e5-4995-99b5-47ee8c80b3fc", "conference poster"),
    (OUTPUT_TYPES, "a79aca4a-3a43-4809-92a6-9ce690dd7f70", "research tool"),
    (OUTPUT_TYPES, "db7bca87-379e-4854-a0d6-f9567226b1a6", "online resource"),
    (IDENTIFIER_TYPES, "31d222b4-11e0-434b-b5ae-088119c51189", "doi"),
    (IDENTIFIER_TYPES, "1f473e2d-fb1d-4fbd-af70-cc4ab365a4b3", "issn"),
    (IDENTIFIER_TYPES, "965d782c-d323-460f-9cef-1c303bc05652", "isbn"),
    (IDENTIFIER_TYPES, "716bcc9a-c9dd-4b8b-b4ab-6c140e578ec3", "orcid"),
    (IDENTIFIER_TYPES, "f2dc329b-f47e-4876-9ceb-b190c19aca98", "uri"),
    (IDENTIFIER_TYPES, "baaa59e1-745b-46e3-b068-aaa3dae9eef9", "handle"),
    (IDENTIFIER_TYPES, "bc1d7470-72fb-4ba4-934a-ea7357bbcaf8", "rorid"),
    (IDENTIFIER_TYPES, "708d9118-c4dd-4813-8ff7-b43bf0a493b0", "cris-id"),
    (CONTACT_DETAILS, "9931ac41-3864-11e1-b86c-0800200c9a66", "fax"),
    (CONTACT_DETAILS, "9931ac42-3864-11e1-b86c-0800200c9a66", "email"),
    (CONTACT_DETAILS, "9931ac44-3864-11e1-b86c-0800200c9a66", "phone"),
    (CONTACT_DETAILS, "3e480ccf-15cd-4e73-bdcc-d0d3c73a405c", "organisation legal postal address"),
    ("05cc5ff9-bc58-4743-ab59-46e5013e0039", "6947fabb-a277-4f8f-b148-c6b41a936c57", "person professional postal address"),
    ("1227a225-db7a-444d-a74b-3dd4b438b420", "44651010-00b1-4543-ae6f-b5983b704742", "mobilephone"),
    ("1227a225-db7a-444d-a74b-3dd4b438b420", "341b4fcc-9fe4-4760-a9c8-0f36ffa4d614", "fixedphone"),
    ("7375609d-cfa6-45ce-a803-75de69abe21f", "55f90543-d631-42eb-8d47-d8d9266cbb26", "presented name"),
    ("7375609d-cfa6-45ce-a803-75de69abe21f", "c54976a0-6793-4e62-b77d-7871ccb6ef0b", "previous family name"),
    ("759af931-34ae-11e1-b86c-0800200c9a66", "eda2b2d8-34c5-11e1-b86c-0800200c9a66", "originator"),
    ("f5c75446-de28-4c4b-8739-8f6223a09e88", "eda28bc1-34c5-11e1-b86c-0800200c9a66", "part"),
    ("a7e0dc90-1be4-4fd9-9ff7-bdfb8a95a1eb", "eda28bc2-34c5-11e1-b86c-0800200c9a66", "relation"),
    ("759af937-34ae-11e1-b86c-0800200c9a66", "eda2b2e4-34c5-11e1-b86c-0800200c9a66", "financier"),
    ("7f325346-dcf3-435c-b0f2-240df1c9ad2c", "b79b1cad-6e46-4a60-9d58-3d25de07e8bd", "support"),
    ("994069a0-1cd6-11e1-8bc2-0800200c9a66", "980965b0-1cd5-11e1-8bc2-0800200c9a66", "affiliation"),
];

pub(super) fn eurocris_term(class: &str) -> Option<&'static str> {
    EUROCRIS.iter().find(|(_, known, _)| known.eq_ignore_ascii_case(class)).map(|(.., term)| *term)
}

/// The scheme and the class of a term.
pub(super) fn eurocris_class(term: &str) -> Option<(&'static str, &'static str)> {
    EUROCRIS.iter().find(|(.., known)| *known == term).map(|(scheme, class, _)| (*scheme, *class))
}

pub(super) fn is_output_type(term: &str) -> bool {
    eurocris_class(term).is_some_and(|(scheme, _)| scheme == OUTPUT_TYPES)
}
