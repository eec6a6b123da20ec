//! Duplicates, people, organisations, places and concepts. All names in here are sample data.

use isobroker::model::uri::encode_component;
use serde_json::{Value, json};

use crate::support::{Broker, Mock, Reply, Server, assert_has, xml};

fn broker(settings: &str, sources: &[(&str, &str)]) -> Broker {
    let broker = Broker::new();
    let mut config = format!("{settings}\n");
    for (file, content) in sources {
        broker.write(file, content);
        config += &format!("[[source]]\nname = '{}'\nurl = '{file}'\n", file.split('.').next().unwrap());
    }
    broker.configure(&config);
    broker
}

fn served(settings: &str, sources: &[(&str, &str)]) -> (Broker, Server) {
    let broker = broker(settings, sources);
    broker.harvest();
    let server = broker.serve(&[]);
    (broker, server)
}

/// The rows of a query, sorted, with our own URIs cut to their ids.
fn rows(server: &Server, query: &str) -> Vec<String> {
    let reply = server.get(&format!("/sparql?format=csv&query={}", encode_component(query)));
    assert_eq!(reply.status, 200, "{}", reply.body);
    let cut = |line: &str| {
        line.replace(&format!("http://{}/resource/item/", server.address), "").replace("%3A", ":")
    };
    let mut rows: Vec<_> = reply.body.lines().skip(1).map(cut).collect();
    rows.sort();
    rows
}

fn linked_records(server: &Server) -> Vec<String> {
    rows(
        server,
        "SELECT ?a ?b { GRAPH <graph/sameas> { ?a owl:sameAs ?b } FILTER(STR(?a) < STR(?b) && CONTAINS(STR(?a), '/item/')) }",
    )
}

fn linked_names(server: &Server, class: &str) -> Vec<String> {
    rows(
        server,
        &format!(
            "SELECT DISTINCT ?x ?y {{ GRAPH <graph/sameas> {{ ?a owl:sameAs ?b }} ?a a {class} ; foaf:name ?x . ?b foaf:name ?y FILTER(?x < ?y) }}"
        ),
    )
}

fn found(server: &Server, query: &str) -> Vec<String> {
    let reply = server.get(&format!("/opensearch?{query}"));
    assert_eq!(reply.status, 200, "{}", reply.body);
    let mut identifiers = xml::texts(&reply.body, "identifier");
    identifiers.sort();
    identifiers
}

const FIRST: &str = "
@article{doi, title = {Dunes}, doi = {10.5555/ABC}, year = 2001}
@article{cut, title = {Sediment budgets of tidal inlets under rising seas}, author = {Alpha, Ann and Beta, Bo}, year = 2010}
@article{note1, title = {Editorial}, author = {Gamma, Gil}, year = 2011}
@article{note2, title = {Editorial}, author = {Gamma, Gil}, year = 2011, volume = 2}
@article{part, title = {Estuaries of the north, part I}, author = {Delta, Di}, year = 2012}";
const SECOND: &str = "
@article{doi, title = {Coastal dunes}, url = {https://doi.org/10.5555/abc}}
@article{cut, title = {Sediment budgets of tidal inl...}, author = {A. Alpha and B. Beta}}
@article{note1, title = {Editorial}, author = {Gamma, Gil}, year = 2011}
@article{note2, title = {Editorial}, author = {Gamma, Gil}, year = 2011, volume = 2}
@article{part, title = {Estuaries of the north, part II}, author = {Delta, Di}, year = 2012}";
const PAPERS: [(&str, &str); 2] = [("a.bib", FIRST), ("b.bib", SECOND)];

#[test]
fn records_are_linked_by_identifier_and_by_description_with_a_reason() {
    let (_broker, server) = served("", &PAPERS);
    assert_eq!(linked_records(&server), ["a:cut,b:cut", "a:doi,b:doi"]);
    let reasons = rows(&server, "SELECT ?why { [] owl:annotatedSource ?a ; rdfs:comment ?why }").concat();
    assert_has(&reasons, "they share the identifier 10.5555/abc");
    assert_has(&reasons, "2 of 2 creators");
    assert_has(&server.get("/dump.nq").body, "/graph/sameas> .");
    assert_has(&server.get("/page/item/a%3Adoi").body, "Also listed as");
}

#[test]
fn editions_and_neighbouring_sheets_stay_apart() {
    let catalogue = |datasets: &[(&str, &str, &str)]| {
        let dataset = |(id, title, spatial): &(&str, &str, &str)| json!({ "identifier": id, "title": title, "spatial": spatial, "issued": "2020" });
        Value::from_iter(datasets.iter().map(dataset)).to_string()
    };
    let a = catalogue(&[
        ("same", "Soil map", "5,45,10,48"),
        ("year", "Land cover 2012", "5,45,10,48"),
        ("sheet", "Topographic map", "7,46,7.2,46.1"),
        ("name", "Geological atlas, sheet Bern", ""),
    ]);
    let b = catalogue(&[
        ("same", "SOIL MAP", "5.01,45,10,48"),
        ("year", "Land cover 2018", "5,45,10,48"),
        ("sheet", "Topographic map", "7.2,46,7.4,46.1"),
        ("name", "Geological atlas, sheet Thun", ""),
    ]);
    let (_broker, server) = served("", &[("a.json", &a), ("b.json", &b)]);
    assert_eq!(linked_records(&server), ["a:same,b:same"]);
}

#[test]
fn opensearch_folds_on_request_and_csw_never() {
    let (_broker, server) = served("", &PAPERS);
    assert_eq!(found(&server, "q=dunes"), ["a:doi", "b:doi"]);
    let folded = server.get("/opensearch?q=dunes&fold=true");
    assert_eq!(
        (folded.header("x-total-count"), xml::texts(&folded.body, "identifier")),
        (Some("1"), vec!["a:doi".to_owned()])
    );
    let feature: Value =
        serde_json::from_str(&server.get("/opensearch?q=dunes&fold=true&format=geojson").body).unwrap();
    let links = feature["features"][0]["links"].as_array().unwrap();
    assert_eq!(links.iter().find(|link| link["rel"] == "duplicate").unwrap()["title"], "b");
    assert_eq!(found(&server, "q=coastal&fold=true"), ["b:doi"]);
    assert_eq!(server.records(), 10);
}

#[test]
fn an_operator_adds_a_rule_and_forces_and_forbids_links() {
    let settings = "[reconcile]\nsame = [['a:note1', 'b:note2']]\ndifferent = [['a:doi', 'b:doi'], ['a:note1', 'b:note1'], ['a:note2', 'b:note1'], ['a:note2', 'b:note2']]\n\
        [[reconcile.rule]]\nsources = ['b', 'a']\nfields = ['title', 'year']\nmeasure = 'levenshtein'\nthreshold = 0.9";
    let (broker, server) = served(settings, &PAPERS);
    assert_eq!(linked_records(&server), ["a:cut,b:cut", "a:note1,b:note2", "a:part,b:part"]);
    server.terminate();
    broker.configure(&broker.read("isobroker.toml").replace("threshold = 0.9", "threshold = 9"));
    broker.run(&["harvest"]).exits(2).says("threshold");
}

#[test]
fn only_changes_are_looked_at_while_the_file_of_links_is_sound() {
    let broker = broker("", &PAPERS);
    broker.run(&["harvest"]).exits(0).says("Reconciled 10 changed records");
    broker.write("b.bib", SECOND.replace("10.5555/abc", "10.5555/other"));
    broker.run(&["harvest"]).exits(0).says("Reconciled 1 changed record ");
    broker.write("data/links.sqlite", "damaged");
    broker.run(&["harvest"]).exits(0).says("Reconciled 10 changed records");
}

#[test]
fn links_follow_the_changes() {
    let (broker, server) = served("", &PAPERS);
    assert_eq!(linked_records(&server), ["a:cut,b:cut", "a:doi,b:doi"]);
    broker.write("b.bib", SECOND.replace("10.5555/abc", "10.5555/other"));
    broker.harvest();
    assert_eq!(linked_records(&server), ["a:cut,b:cut"]);
    broker.write("b.bib", SECOND.replace("@article{cut", "@comment{cut"));
    broker.harvest();
    assert_eq!(linked_records(&server), ["a:doi,b:doi"]);
}

fn paper(number: usize, authors: &str, affiliation: &str, more: &str) -> String {
    format!(
        "@article{{p{number}, title = {{Paper {number}}}, year = 2020, author = {{{authors}}}, affiliation = {{{affiliation}}}, {more}}}\n"
    )
}

#[test]
fn people_need_compatible_names_and_shared_evidence() {
    let papers = [
        paper(1, "Alpha, Michael F.", "Department of Geography, University of Leeds, UK", ""),
        paper(2, "Alpha, M.F.", "Univ. of Leeds, Leeds, UK", ""),
        paper(3, "Alpha, M.", "University of Porto, Portugal", ""),
        paper(4, "Beta, Anna and Omega, Ola", "", ""),
        paper(5, "Beta, A. and Omega, Ola", "", ""),
        paper(6, "Gamma, John", "University of Oslo, Norway", ""),
        paper(7, "Gamma, Jane", "University of Oslo, Norway", ""),
        paper(8, "Gamma, J.", "University of Oslo, Norway", ""),
    ];
    let (_broker, server) = served("", &[("a.bib", &papers.concat())]);
    assert_eq!(linked_names(&server, "foaf:Person"), ["A. Beta,Anna Beta", "M.F. Alpha,Michael F. Alpha"]);
}

#[test]
fn no_chain_joins_two_orcids() {
    let with_orcid = |number, orcid: &str| {
        paper(
            number,
            "Delta, Kim",
            "University of Oslo, Norway",
            &format!("orcid-numbers = {{Delta, Kim/{orcid}}}"),
        )
    };
    let first = with_orcid(1, "0000-0000-0000-0001");
    let bare = paper(3, "Delta, K.", "University of Oslo, Norway", "");
    let (_broker, server) = served("", &[("a.bib", &[first.as_str(), &bare].concat())]);
    assert_eq!(linked_names(&server, "foaf:Person"), ["K. Delta,Kim Delta"]);
    let (_broker, server) =
        served("", &[("a.bib", &[first, with_orcid(2, "0000-0000-0000-0002"), bare].concat())]);
    assert_eq!(linked_names(&server, "foaf:Person"), [""; 0]);
}

#[test]
fn affiliations_are_placed_linked_and_found() {
    let papers = [
        paper(1, "Alpha, A.", "University of Lisbon (Lisboa)", ""),
        paper(2, "Beta, B.", "Lisbon Univ. (Portugal)", ""),
        paper(3, "Gamma, G.", "University of California (Berkeley CA USA)", ""),
        paper(4, "Delta, D.", "University of California (Santa Barbara CA USA)", ""),
        paper(5, "Omega, O.", "Sample Works (Norway)", ""),
    ];
    let (_broker, server) = served("", &[("a.bib", &papers.concat())]);
    assert_eq!(found(&server, "place=Lisbon"), ["a:p1", "a:p2"]);
    assert_eq!(found(&server, "bbox=-125,30,-115,40"), ["a:p3", "a:p4"]);
    assert_eq!(found(&server, "place=Norway"), [""; 0]);
    assert_eq!(server.get("/opensearch?place=Xyzzy").status, 400);
    assert_eq!(
        linked_names(&server, "foaf:Organization"),
        ["Lisbon Univ. (Portugal),University of Lisbon (Lisboa)"]
    );
    let by_continent = "SELECT ?name ?how (COUNT(*) AS ?n) { ?o foaf:based_near/gn:parentCountry/gn:parentFeature/gn:name ?name ; <vocabulary#precision> ?how } GROUP BY ?name ?how";
    assert_eq!(rows(&server, by_continent), ["Europe,city,2", "Europe,country,1", "North America,city,2"]);
}

#[test]
fn a_dump_and_a_service_place_what_the_table_cannot() {
    let service = Mock::start(|_| Reply::ok(r#"[{"lat": "78.92", "lon": "11.93", "place_rank": 30}]"#));
    let settings = format!(
        "[geocoding]\ngeonames = 'more.txt'\nnominatim = '{}'\nnominatim_interval = '1s'",
        service.url("/search")
    );
    let papers = [
        paper(1, "Alpha, A.", "Sample Station, Samplingen, Sweden", ""),
        paper(2, "Beta, B.", "Sample Polar Hut", ""),
        paper(3, "Gamma, G.", "University of Oslo, Oslo, Norway", ""),
    ];
    let broker = broker(&settings, &[("a.bib", &papers.concat())]);
    broker.write("more.txt", "99999999\tSamplingen\tSamplingen\t\t66.5\t18.5\tP\tPPL\tSE\t\t14\t\t\t\t900\t\t1\tEurope/Stockholm\t2020-01-01\n");
    broker.harvest();
    broker.run(&["harvest", "--full"]).exits(0);
    assert_eq!(service.parameters("q"), ["Sample Polar Hut"]);
    assert_eq!(broker.search(&["--bbox", "18,66,19,67"]), ["a:p1"]);
    assert_eq!(broker.search(&["--bbox", "11,78,12,79"]), ["a:p2"]);
}

#[test]
fn a_thesaurus_links_keywords_and_widens_searches() {
    let titled =
        |key: &str, title: &str| format!("@misc{{{key}, title = {{{title}}}, keywords = {{{title}}}}}\n");
    let papers = [
        titled("own", "Inland water"),
        titled("synonym", "Freshwater"),
        titled("german", "Binnengewässer"),
        titled("narrower", "Tarn"),
        titled("other", "Sea water"),
    ];
    let broker = broker("[reconcile]\nthesauri = ['waters.ttl']", &[("a.bib", &papers.concat())]);
    broker.run(&["harvest"]).exits(1).says("waters.ttl");
    broker.write(
        "waters.ttl",
        "@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix : <https://example.org/concept/> .
        :1 skos:prefLabel 'inland water'@en, 'Binnengewässer'@de ; skos:altLabel 'freshwater'@en ; skos:narrower :2 .
        :2 skos:prefLabel 'lake'@en . :3 skos:prefLabel 'tarn'@en ; skos:broader :2 .",
    );
    broker.harvest();
    let server = broker.serve(&[]);
    for (expand, expected) in [
        ("false", &["a:own"][..]),
        ("synonyms", &["a:own", "a:synonym"]),
        ("translations", &["a:german", "a:own"]),
        ("narrower", &["a:narrower", "a:own"]),
        ("true", &["a:german", "a:narrower", "a:own", "a:synonym"]),
    ] {
        assert_eq!(found(&server, &format!("q=inland+water&expand={expand}")), expected, "{expand}");
    }
    assert_eq!(
        rows(&server, "SELECT ?record { ?record dcat:theme <https://example.org/concept/1> }"),
        ["a:german", "a:own", "a:synonym"]
    );
}
