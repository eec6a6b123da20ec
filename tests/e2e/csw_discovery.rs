//! The CSW's encodings and lesser operations, what INSPIRE adds, and `check`.

use serde_json::{Value, json};

use crate::support::records::{CSW, GMD, ids, sample, varied};
use crate::support::{Broker, Mock, Reply, Server, assert_has, xml};

const CALL: &str = "service=CSW&version=2.0.2";
const SEARCH: &str = "request=GetRecords&typeNames=csw:Record&resultType=results";

fn serving(broker: &Broker, records: usize) -> Server {
    let server = broker.serve(&[]);
    server.wait_for_records(records);
    server
}

fn get(server: &Server, parameters: &str) -> String {
    server.get(&format!("/csw?{CALL}&{parameters}")).body
}

fn constraint(cql: &str) -> String {
    format!(
        "constraintLanguage=CQL_TEXT&constraint={}",
        url::form_urlencoded::byte_serialize(cql.as_bytes()).collect::<String>()
    )
}

#[track_caller]
fn found(server: &Server, cql: &str) -> Vec<String> {
    let reply = get(server, &format!("{SEARCH}&elementSetName=brief&{}", constraint(cql)));
    assert_has(&reply, "SearchResults");
    xml::texts(&reply, "identifier")
}

fn soap(request: &str) -> String {
    format!(
        "<s:Envelope xmlns:s='http://www.w3.org/2003/05/soap-envelope'><s:Header/><s:Body>{request}</s:Body></s:Envelope>"
    )
}

/// Sample 9, with every element that INSPIRE demands of a dataset.
fn complete() -> String {
    let text = |name: &str, text: &str| {
        format!("<{name}><gco:CharacterString>{text}</gco:CharacterString></{name}>")
    };
    let code = |name: &str, list: &str, value: &str| {
        format!("<{name}><{list} codeList='' codeListValue='{value}'/></{name}>")
    };
    let nest = |path: &str, parts: &[String]| {
        path.rsplit('/').fold(parts.concat(), |inner, name| format!("<{name}>{inner}</{name}>"))
    };
    let party = nest(
        "CI_ResponsibleParty",
        &[
            text("organisationName", "Survey"),
            nest(
                "contactInfo/CI_Contact/address/CI_Address",
                &[text("electronicMailAddress", "desk@example.org")],
            ),
            code("role", "CI_RoleCode", "custodian"),
        ],
    );
    let published = nest(
        "date/CI_Date",
        &[nest("date/gco:Date", &["2010-12-08".into()]), code("dateType", "CI_DateTypeCode", "publication")],
    );
    let head = [
        code("language", "LanguageCode", "eng"),
        code("hierarchyLevel", "MD_ScopeCode", "dataset"),
        format!("<contact>{party}</contact>"),
    ];
    let about = [
        format!("<pointOfContact>{party}</pointOfContact>"),
        nest(
            "descriptiveKeywords/MD_Keywords",
            &[
                text("keyword", "Soil"),
                nest("thesaurusName/CI_Citation", &[text("title", "GEMET - INSPIRE themes, version 1.0")]),
            ],
        ),
        nest(
            "resourceConstraints/MD_LegalConstraints",
            &[
                text("useLimitation", "Name the source"),
                code("accessConstraints", "MD_RestrictionCode", "otherRestrictions"),
                text("otherConstraints", "No limitations"),
            ],
        ),
        nest(
            "resourceConstraints/MD_SecurityConstraints",
            &[code("classification", "MD_ClassificationCode", "unclassified")],
        ),
        nest("topicCategory/MD_TopicCategoryCode", &["farming".into()]),
    ];
    let result = [
        nest("specification/CI_Citation", &[text("title", "Regulation 1089/2010"), published]),
        nest("pass/gco:Boolean", &["true".into()]),
    ];
    let quality = nest(
        "dataQualityInfo/DQ_DataQuality",
        &[
            nest("report/DQ_DomainConsistency/result/DQ_ConformanceResult", &result),
            nest("lineage/LI_Lineage", &[text("statement", "From field surveys")]),
        ],
    );
    sample(9)
        .iso()
        .replace(
            "</fileIdentifier>",
            &format!("</fileIdentifier>{}{}", text("parentIdentifier", "urn:sample:01"), head.concat()),
        )
        .replace(
            "</title>",
            &format!("</title>{}", nest("identifier/MD_Identifier", &[text("code", "soil-9")])),
        )
        .replace("</abstract>", &format!("</abstract>{}", about.concat()))
        .replace("</identificationInfo>", &format!("</identificationInfo>{quality}"))
}

#[test]
fn each_encoding_gets_the_same_records() {
    let broker = Broker::with_folder(&varied());
    let server = serving(&broker, 3);
    let cql = "Title LIKE '%côte ocean%' OR BBOX(BoundingBox, -15, 179, -14, -179)";
    let request = format!(
        "<GetRecords xmlns='{CSW}' service='CSW' version='2.0.2' resultType='results'><Query typeNames='Record'>\
         <Constraint version='1.1.0'><CqlText>{cql}</CqlText></Constraint></Query></GetRecords>"
    );
    let post = |kind, body: &str| server.request("POST", "/csw", &[("Content-Type", kind)], body);
    let enveloped = post("application/soap+xml", &soap(&request));
    assert_has(enveloped.header("Content-Type").unwrap(), "application/soap+xml");
    assert_eq!(xml::texts(&enveloped.body, "Body").len(), 1);
    let own_prefix = "REQUEST=GetRecords&TYPENAMES=c:Record&ResultType=results&NAMESPACE=xmlns(c=";
    for reply in [
        enveloped.body,
        post("application/xml", &request).body,
        post("application/x-www-form-urlencoded", &request).body,
        post("application/x-www-form-urlencoded", &format!("{CALL}&{SEARCH}&{}", constraint(cql))).body,
        get(&server, &format!("{own_prefix}{CSW})&{}", constraint(cql))),
    ] {
        assert_eq!(xml::texts(&reply, "identifier"), ids([2, 3]), "{reply}");
    }
    let fault = post("application/soap+xml", &soap(&request.replace("Title", "Colour")));
    assert_eq!((fault.status, xml::texts(&fault.body, "Code")), (400, vec!["soap:Sender".to_owned()]));
    assert_eq!(xml::attribute(&fault.body, "Exception", "locator"), "Constraint");
}

#[test]
fn the_index_answers_temporal_and_spatial_cql() {
    let broker = Broker::with_folder(&varied());
    let server = serving(&broker, 3);
    for (cql, expected) in [
        ("TemporalExtent DURING 2009-05/2009-06", ids([3])),
        ("TemporalExtent DURING 2009-06/2010", ids([])),
        ("TempExtent_end BEFORE 2002", ids([1, 2])),
        ("CONTAINS(BoundingBox, SRID=32632;POINT(400000 5150000))", ids([1])),
        ("DISJOINT(BoundingBox, POINT(-175 -15))", ids([1, 3])),
        ("CROSSES(BoundingBox, LINESTRING(40 7, 50 7))", ids([3])),
        ("BEYOND(BoundingBox, POINT(5 44), 200, kilometers)", ids([2, 3])),
    ] {
        assert_eq!(found(&server, cql), expected, "{cql}");
    }
}

#[test]
fn get_domain_lists_texts_and_bounds_dates() {
    let broker = Broker::with_folder(&varied());
    let server = serving(&broker, 3);
    let titles = xml::texts(&get(&server, "request=GetDomain&propertyName=dc:title"), "Value");
    assert_eq!(titles, ["Alpine glaciers", "Côte ocean depth", "Pacific ocean chlorophyll"]);
    let range = get(&server, "request=GetDomain&propertyName=TempExtent_begin");
    assert_has(&xml::texts(&range, "MinValue")[0], "2001-01-01");
    assert_has(&xml::texts(&range, "MaxValue")[0], "2009-05-01");
    let sets = get(&server, "request=GetDomain&parameterName=GetRecords.ElementSetName");
    assert_eq!(xml::texts(&sets, "Value"), ["brief", "summary", "full"]);
    assert_eq!(
        xml::attribute(&get(&server, "request=GetDomain&propertyName=colour"), "Exception", "locator"),
        "PropertyName"
    );
}

#[test]
fn element_name_gives_only_those_elements() {
    let broker = Broker::with_folder(&varied());
    let server = serving(&broker, 3);
    let reply = get(&server, &format!("{SEARCH}&elementName=dc:title,ows:BoundingBox"));
    assert_eq!(["title", "BoundingBox", "abstract"].map(|name| xml::texts(&reply, name).len()), [3, 3, 0]);
    for wrong in ["elementName=dc:colour", "elementName=dc:title&elementSetName=full"] {
        assert_eq!(
            xml::attribute(&get(&server, &format!("{SEARCH}&{wrong}")), "Exception", "locator"),
            "ElementName"
        );
    }
}

#[test]
fn an_unsupported_language_falls_back_to_the_default() {
    let broker = Broker::new();
    broker.configure("[service]\ntitle = 'Katalog'\nlanguages = ['ger', 'fre']\n[service.translations.fre]\ntitle = 'Catalogue'");
    let server = broker.serve(&["--demo"]);
    for (asked, language, title) in [
        ("fre", "fre", "Catalogue"),
        ("ita", "ger", "Katalog"),
        ("x", "ger", "Katalog"),
        ("", "ger", "Katalog"),
    ] {
        let reply = get(&server, &format!("request=GetCapabilities&LANGUAGE={asked}"));
        let said =
            ["DefaultLanguage", "ResponseLanguage", "Title"].map(|name| xml::texts(&reply, name).remove(0));
        assert_eq!(said, ["ger", language, title]);
    }
}

#[test]
fn inspires_queryables_are_advertised_and_answered() {
    let broker = Broker::with_folder(&varied());
    broker.write("records/9.xml", complete());
    let server = serving(&broker, 4);
    let advertised = xml::texts(&get(&server, "request=GetCapabilities"), "Value");
    for (name, value) in [
        ("Degree", "true"),
        ("SpecificationTitle", "Regulation 1089/2010"),
        ("SpecificationDate", "2010-12-08"),
        ("SpecificationDateType", "publication"),
        ("Lineage", "From field surveys"),
        ("AccessConstraints", "otherRestrictions"),
        ("OtherConstraints", "No limitations"),
        ("Classification", "unclassified"),
        ("ConditionApplyingToAccessAndUse", "Name the source"),
        ("ResponsiblePartyRole", "custodian"),
        ("apiso:ParentIdentifier", "urn:sample:01"),
    ] {
        assert!(advertised.iter().any(|it| it == name), "{name}");
        assert_eq!(found(&server, &format!("{name} = '{value}'")), ids([9]), "{name}");
        assert_eq!(found(&server, &format!("{name} IS NULL")), ids(1..=3), "{name}");
    }
}

#[test]
fn a_service_is_found_by_the_dataset_that_it_serves() {
    let broker = Broker::new();
    broker.write("service.xml", include_str!("../../broker/demo/iso19139/land-cover-view-service.xml"));
    let server = broker.serve(&["service.xml"]);
    server.wait_for_records(1);
    assert_eq!(found(&server, "OperatesOn = '5f0c1a52-7d3e-4b1a-9c55-0a1de0000001'").len(), 1);
    assert_eq!(found(&server, "OperatesOn = '5f0c1a52-7d3e-4b1a-9c55-0a1de0000002'").len(), 0);
}

#[test]
fn an_iso_19115_3_original_is_served_as_iso_19139() {
    let broker = Broker::with_folder(&[]);
    broker.write("records/ice.xml", include_str!("../../broker/demo/iso19115-3/baltic-sea-ice.xml"));
    let reply = get(&serving(&broker, 1), &format!("{SEARCH}&elementSetName=full&outputSchema={GMD}"));
    assert_eq!(xml::texts(&reply, "fileIdentifier"), ["5f0c1a52-7d3e-4b1a-9c55-0a1de0000004"]);
    assert!(!reply.contains("mdb:"), "{reply}");
}

#[test]
fn validate_echoes_the_constraint_in_either_language() {
    let broker = Broker::with_folder(&varied());
    let server = serving(&broker, 3);
    let filter =
        "%3CFilter%20xmlns=%22http://www.opengis.net/ogc%22%3E%3CFeatureId%20fid=%22a%22/%3E%3C/Filter%3E";
    let echo = |constraint: &str| {
        get(&server, &format!("request=GetRecords&typeNames=csw:Record&resultType=validate&{constraint}"))
    };
    assert_eq!(
        xml::attribute(&echo(&format!("constraintLanguage=FILTER&constraint={filter}")), "FeatureId", "fid"),
        "a"
    );
    assert_eq!(xml::texts(&echo(&constraint("Title <> '<a/>'")), "CqlText"), ["Title <> '<a/>'"]);
}

#[test]
fn check_inspire_names_what_each_record_lacks() {
    let broker = Broker::with_folder(&[]);
    broker.write("records/9.xml", complete());
    broker.write(
        "records/8.xml",
        complete().replace("sample:09", "sample:08").replace("From field surveys", ""),
    );
    broker.write(
        "records/7.xml",
        complete().replace("sample:09", "sample:07").replace("'dataset'", "'software'"),
    );
    broker.harvest();
    broker.run(&["check", "--inspire"]).exits(0).says("main: 1 of 2").says("no lineage: 1 (urn:sample:08)");
    let report: Value =
        serde_json::from_str(&broker.run(&["check", "--inspire", "--json"]).exits(0).stdout).unwrap();
    let expected = json!({ "name": "main", "checked": 2, "complete": 1, "not_covered": 1, "missing": { "lineage": ids([8]) } });
    assert_eq!(report["sources"], json!([expected]));
}

#[test]
fn check_fails_when_a_source_does_not_answer() {
    let broker = Broker::with_folder(&varied());
    broker.run(&["check"]).exits(0).says("is valid: 1 source").says("main: ok (waf)");
    let gone = Mock::start(|_| Reply::status(404));
    let config = broker.read("isobroker.toml");
    broker.configure(&format!("{config}[[source]]\nname = 'gone'\nurl = '{}'", gone.url("/csw")));
    broker.run(&["check"]).exits(1).says("main: ok").says("gone: failed");
    let report: Value = serde_json::from_str(&broker.run(&["check", "--json"]).exits(1).stdout).unwrap();
    assert_eq!(
        [0, 1].map(|place| report["sources"][place]["reachable"].as_bool()),
        [Some(true), Some(false)]
    );
    broker.configure("[service]\ntitel = 'x'");
    broker.run(&["check"]).exits(2).says("title");
}
