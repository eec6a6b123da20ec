use isobroker_model::formats::{Detail, Format};
use isobroker_model::{Record, ResourceType};
use serde_json::json;

use crate::random::Random;
use crate::support::{read, read_all, write};

const PAPER: &str = r#"<Publication xmlns="https://www.openaire.eu/cerif-profile/1.1/" id="Publications/1">
  <Type xmlns="https://www.openaire.eu/cerif-profile/vocab/COAR_Publication_Types">http://purl.org/coar/resource_type/c_6501</Type>
  <Title xml:lang="en">Soils</Title>
  <PublishedIn><Publication><Title>Sample Letters</Title><ISSN>1234-5679</ISSN></Publication></PublishedIn>
  <PublicationDate>2020-05</PublicationDate><Volume>3</Volume><StartPage>1</StartPage><EndPage>9</EndPage><DOI>10.1000/182</DOI>
  <Authors><Author>
    <Person><PersonName><FamilyNames>Person</FamilyNames><FirstNames>Sample</FirstNames></PersonName><ORCID>https://orcid.org/0009-0000-0000-0000</ORCID></Person>
    <Affiliation><OrgUnit><Name>Survey</Name><RORID>https://ror.org/000000000</RORID></OrgUnit></Affiliation>
  </Author></Authors>
  <OriginatesFrom><Project><Acronym>DIG</Acronym><Funded><By><OrgUnit><Name>Fund</Name></OrgUnit></By><As><Funding><Identifier>42</Identifier></Funding></As></Funded></Project></OriginatesFrom>
</Publication>"#;

#[test]
fn a_paper_keeps_its_details_through_both_forms_of_cerif() {
    let record = read(PAPER).record;
    assert_eq!(
        (record.identifier.as_str(), record.resource_type.clone()),
        ("test:Publications/1", Some(ResourceType::Publication))
    );
    let details =
        |it: &Record| json!([it.bibliographic, it.parties, it.projects, it.dates, it.resource_identifiers]);
    let person = json!({ "name": "Sample Person", "family_name": "Person", "given_names": "Sample", "orcid": "0009-0000-0000-0000" });
    let expected = json!([
        { "genre": "journal article", "container": "Sample Letters", "volume": "3", "pages": "1-9", "issn": "1234-5679" },
        [{ "role": "author", "person": person, "organisation": { "name": "Survey", "ror": "000000000" } }],
        [{ "title": "DIG", "acronym": "DIG", "funding": [{ "funder": { "name": "Fund" }, "award": "42" }] }],
        [{ "kind": "publication", "date": "2020-05" }],
        [{ "code": "10.1000/182", "uri": "https://doi.org/10.1000/182" }],
    ]);
    assert_eq!(details(&record), expected);
    for format in [Format::CerifOpenAire, Format::Cerif] {
        assert_eq!(details(&read(write(&record, None, format, Detail::Full)).record), expected, "{format}");
    }
}

#[test]
fn only_an_original_in_the_current_profile_is_served_as_it_came() {
    let served = |document: &str| {
        let mapped = read(document);
        write(&mapped.record, Some(&mapped.original), Format::CerifOpenAire, Detail::Full)
    };
    let current = PAPER.replace("/1.1/", "/1.2/");
    assert_eq!(served(&current), current);
    assert!(served(PAPER).contains("/cerif-profile/1.2/"));
}

#[test]
fn people_and_projects_are_no_records_and_no_errors() {
    assert!(read_all(r#"<Person xmlns="https://www.openaire.eu/cerif-profile/1.2/" id="1"/>"#).is_empty());
}

#[test]
fn texts_keep_their_languages() {
    for seed in 0..50 {
        let record = Random::new(seed).record();
        let again = read(write(&record, None, Format::CerifOpenAire, Detail::Full)).record;
        assert_eq!(
            (again.language, again.title, again.summary),
            (record.language, record.title, record.summary),
            "seed {seed}"
        );
    }
}
