use isobroker_model::formats::{Detail, Extracts, Format, ListWriter, Origin, Part, Parts};
use isobroker_model::{Limits, Party, Record, ResourceType, Role};
use serde_json::{Value, json};

use crate::random::Random;
use crate::support::{read, read_all, write};

/// INSPIRE's elements, and what else CERIF is to carry.
fn carried(record: &Record) -> Value {
    let mut all = json!(record);
    for lost in [
        "provenance",
        "other_text",
        "type_name",
        "alternate_titles",
        "credits",
        "supplement",
        "edition",
        "projects",
        "publications",
        "service",
    ] {
        all.as_object_mut().unwrap().remove(lost);
    }
    all["footprint"] = json!(record.footprint.boxes);
    all["service"] = json!(record.service.as_ref().map(|service| (&service.kind, &service.operates_on)));
    all["projects"] = record
        .projects
        .iter()
        .map(|it| json!((&it.title, &it.acronym, it.period.start.map(|date| date.year()))))
        .collect();
    all["publications"] = record.publications.iter().map(|it| json!((&it.title, &it.uri))).collect();
    all
}

#[test]
fn iso_to_cerif_to_iso_keeps_every_element() {
    for seed in 0..150 {
        let record = Random::new(seed).record();
        let as_cerif = read(write(&record, None, Format::Cerif, Detail::Full));
        assert_eq!(as_cerif.warnings, [] as [&str; 0], "seed {seed}");
        let again = read(write(&as_cerif.record, None, Format::Iso19139, Detail::Full)).record;
        let found = carried(&again);
        let expected = carried(&record);
        for (element, value) in expected.as_object().unwrap() {
            assert_eq!(&found[element], value, "{element}, seed {seed}");
        }
        assert_eq!(found, expected, "seed {seed}");
    }
}

fn list(records: &[Record]) -> String {
    let mut list = ListWriter::new(Format::Cerif);
    records.iter().map(|record| list.push(record, None)).collect::<String>() + &list.finish()
}

#[test]
fn records_in_one_document_stay_apart_and_share_their_organisations() {
    let mut records: Vec<_> = (0..12).map(|seed| Random::new(seed).record()).collect();
    let mut party = Party::default();
    party.role = Some(Role::Owner);
    party.organisation = Some(isobroker_model::Organisation::named("One Survey"));
    for record in &mut records {
        record.language = None;
        record.parties.push(party.clone());
        record.resource_identifiers = vec![isobroker_model::Identifier::new("claimed-by-all-1")];
    }
    let document = list(&records);
    assert_eq!(document.matches("One Survey").count(), 1);
    assert_eq!(document, list(&records));
    let again: Vec<_> = read_all(&document).into_iter().map(|part| carried(&part.unwrap().record)).collect();
    assert_eq!(again, records.iter().map(carried).collect::<Vec<_>>());
}

#[test]
fn copies_of_one_record_are_all_written() {
    let copies = vec![Random::new(1).record(); 5];
    assert_eq!(read_all(list(&copies)).len(), copies.len());
}

#[test]
fn a_cited_party_and_a_translation_into_the_records_own_language_are_kept() {
    let mut record = Random::new(1).record();
    record.language = Some(isobroker_model::Language::ENGLISH);
    record.title = "Lakes".into();
    record.title.add(record.language, "Lakes and ponds");
    let mut party = Party::default();
    party.role = Some(Role::Publisher);
    party.organisation = Some(isobroker_model::Organisation::named("Example Survey"));
    let mut conformity = isobroker_model::Conformity::default();
    conformity.specification.title = "Sample rules".into();
    conformity.specification.parties = vec![party];
    record.conformity = vec![conformity];

    let again = read(write(&record, None, Format::Cerif, Detail::Full)).record;
    assert_eq!((again.title, again.conformity), (record.title, record.conformity));
}

fn cerif(rows: &str) -> String {
    format!(r#"<CERIF xmlns="urn:xmlns:org:eurocris:cerif-1.5-1">{rows}</CERIF>"#)
}

fn class(class: &str, scheme: &str) -> String {
    format!("<cfClassId>{class}</cfClassId><cfClassSchemeId>{scheme}</cfClassSchemeId>")
}

fn text(field: &str, language: &str, kind: &str, value: &str) -> String {
    format!(r#"<{field} cfLangCode="{language}" cfTrans="{kind}">{value}</{field}>"#)
}

fn product(content: &str) -> String {
    format!("<cfResProd><cfResProdId>p1</cfResProdId>{content}</cfResProd>")
}

fn organisation(name: &str) -> String {
    format!("<cfOrgUnit><cfOrgUnitId>o1</cfOrgUnitId>{}</cfOrgUnit>", text("cfName", "en", "o", name))
}

fn owned_by_o1() -> String {
    format!(
        "<cfOrgUnit_ResProd><cfOrgUnitId>o1</cfOrgUnitId>{}</cfOrgUnit_ResProd>",
        class("owner", "CI_RoleCode")
    )
}

#[test]
fn flat_and_nested_forms_give_the_same_record() {
    let names = [text("cfName", "de", "h", "Böden"), text("cfName", "en", "o", "Soils")];
    let nested = cerif(&(product(&(names.concat() + &owned_by_o1())) + &organisation("Survey")));
    let flat_names = names
        .map(|name| format!("<cfResProdName><cfResProdId>p1</cfResProdId>{name}</cfResProdName>"))
        .concat();
    let flat_link = owned_by_o1().replace("</cfOrgUnitId>", "</cfOrgUnitId><cfResProdId>p1</cfResProdId>");
    let flat = cerif(&[flat_link, flat_names, product(""), organisation("Survey")].concat());
    let record = read(nested).record;
    assert_eq!((record.identifier.as_str(), record.language.unwrap().code()), ("test:p1", "eng"));
    assert_eq!(record.title.values().collect::<Vec<_>>(), ["Soils", "Böden"]);
    assert_eq!(read(flat).record, record);
}

#[test]
fn the_published_conventions_are_read() {
    let link = |role: &str, date: &str| {
        format!(
            "<cfOrgUnit_ResProd><cfOrgUnitId>o1</cfOrgUnitId>{}<cfStartDate>{date}</cfStartDate></cfOrgUnit_ResProd>",
            class(role, "x")
        )
    };
    let measure =
        |id: &str| format!("<cfResProd_Meas><cfMeasId>{id}</cfMeasId>{}</cfResProd_Meas>", class("x", "x"));
    let measurement =
        |id: &str, content: &str| format!("<cfMeas><cfMeasId>{id}</cfMeasId>{content}</cfMeas>");
    let own = [
        "<cfURI>https://example.org/p1</cfURI><cfUseLimit>Cite us</cfUseLimit><cfLangCode>ita</cfLangCode><cfCharSet>UTF-8</cfCharSet>",
        &text("cfName", "eng", "o", "Soils"),
        &text("cfKeyw", "eng", "o", "clay; sand"),
        &text("cfVersInfo", "eng", "o", "GeoTIFF"),
        &format!("<cfResProd_Class>{}</cfResProd_Class>", class("farming", "MD_TopicCategoryCode")),
        &link("author institution", "2010-02-03T00:00:00+01:00"),
        &link("eda2b2d4-34c5-11e1-b86c-0800200c9a66", "2014-05-06T00:00:00"),
        &["a", "b", "c", "d"].map(measure).concat(),
    ];
    let others = [
        organisation("Survey"),
        organisation("Survey"),
        format!(
            "<cfOrgUnit_EAddr><cfOrgUnitId>o1</cfOrgUnitId><cfEAddrId>e</cfEAddrId>{}</cfOrgUnit_EAddr>",
            class("x", "x")
        ),
        "<cfEAddr><cfEAddrId>e</cfEAddrId><cfPAddrId>desk@example.org</cfPAddrId></cfEAddr>".to_owned(),
        measurement(
            "a",
            &("<cfValJudgeText>Dug.</cfValJudgeText>".to_owned() + &text("cfName", "en", "o", "LINEAGE")),
        ),
        measurement(
            "b",
            &("<cfValJudgeText>not conformant: Rules</cfValJudgeText>".to_owned()
                + &text("cfName", "en", "o", "Conformity")),
        ),
        measurement(
            "c",
            &("<cfDateTime>2009-01-01T00:00:00</cfDateTime>".to_owned()
                + &text("cfDescr", "en", "o", "Sieved.")),
        ),
        measurement("d", "<cfDateTime>2001-01-01T00:00:00</cfDateTime>"),
    ];
    let mapped = read(cerif(&(product(&own.concat()) + &others.concat())));
    assert_eq!(mapped.warnings, [] as [&str; 0]);
    let record = json!(mapped.record);
    let survey =
        |role| json!({ "role": role, "organisation": { "name": "Survey" }, "emails": ["desk@example.org"] });
    for (element, expected) in [
        ("resource_type", json!("dataset")),
        ("keywords", json!([{ "text": "clay" }, { "text": "sand" }])),
        ("topics", json!(["farming"])),
        ("dates", json!([{ "kind": "creation", "date": "2010-02-03T00:00:00+01:00" }])),
        ("modified", json!("2014-05-06T00:00:00")),
        ("parties", json!([survey("originator"), survey("publisher")])),
        ("contacts", json!([survey("pointOfContact")])),
        ("lineage", json!("Dug.\n\nSieved.")),
        ("conformity", json!([{ "specification": { "title": "Rules" }, "pass": false }])),
        ("periods", json!([{ "start": "2001-01-01T00:00:00", "end": "2009-01-01T00:00:00" }])),
        ("formats", json!([{ "name": "GeoTIFF" }])),
        ("links", json!([{ "url": "https://example.org/p1" }])),
        ("constraints", json!({ "limitations": [{ "text": "Cite us" }] })),
        ("resource_languages", json!(["ita"])),
        ("resource_character_sets", json!(["utf8"])),
    ] {
        assert_eq!(record[element], expected, "{element}");
    }
}

#[test]
fn a_dangling_link_is_a_warning() {
    let mapped = read(cerif(&product(&(text("cfName", "en", "o", "Soils") + &owned_by_o1()))));
    assert_eq!(mapped.warnings, ["cfOrgUnit_ResProd points to cfOrgUnitId `o1`, which is not there"]);
}

#[test]
fn results_of_different_kinds_may_share_an_id() {
    let others =
        "<cfResPubl><cfResPublId>p1</cfResPublId></cfResPubl><cfResPat><cfResPatId>7</cfResPatId></cfResPat>";
    let found: Vec<_> = read_all(cerif(&(product("") + others)))
        .into_iter()
        .map(|it| it.unwrap().record)
        .map(|it| (it.identifier, it.resource_type.unwrap()))
        .collect();
    let expected = [
        ("test:p1", ResourceType::Dataset),
        ("test:cfResPubl/p1", ResourceType::Publication),
        ("test:7", ResourceType::Patent),
    ];
    assert_eq!(found, expected.map(|(identifier, kind)| (identifier.to_owned(), kind)));
}

#[test]
fn an_id_means_the_entity_in_its_own_file_before_one_in_another() {
    let files = [
        cerif(&organisation("Shared")),
        cerif(&(product(&owned_by_o1()) + &organisation("Own"))),
        cerif(&product(&owned_by_o1()).replace("p1", "p2")),
        cerif(
            &(product(&owned_by_o1()).replace("p1", "p3")
                + "<cfOrgUnit><cfOrgUnitId>o1</cfOrgUnitId></cfOrgUnit>"),
        ),
    ];
    let tables = files.iter().map(|file| {
        match Parts::new(file.as_bytes(), Limits::default()).unwrap().leaving_links().next() {
            Some(Ok(Part::Tables(tables))) => tables,
            other => panic!("{other:?}"),
        }
    });
    let owners = Extracts::new(tables.collect()).map(|extract| {
        (
            extract.file,
            extract.document.read(&Origin::new("test", "")).unwrap().record.parties[0]
                .name()
                .unwrap()
                .to_owned(),
        )
    });
    assert_eq!(
        owners.collect::<Vec<_>>(),
        [(1, "Own"), (2, "Shared"), (3, "Shared")].map(|(file, name)| (file, name.to_owned()))
    );
}

#[test]
fn an_extract_holds_nothing_of_its_organisations_other_products() {
    let size = |count: usize| {
        let products: String =
            (0..count).map(|number| product(&owned_by_o1()).replace("p1", &format!("p{number}"))).collect();
        read_all(cerif(&(products + &organisation("Survey")))).remove(0).unwrap().original.as_str().len()
    };
    assert_eq!(size(200), size(1));
}
