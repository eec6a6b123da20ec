//! Best-match search through each interface, on made-up records.

use isobroker_model::uri::encode_component;
use serde_json::Value;

use crate::support::records::{Sample, id, ids, sample};
use crate::support::{Broker, Mock, Reply, Server, assert_has, wait_until};

const WORLD: [f64; 4] = [-180.0, -90.0, 180.0, 90.0];
const THESAURUS: &str = r#"@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
<https://example.org/concept/1> skos:prefLabel "groundwater"@en, "Grundwasser"@de ."#;

fn titled(titles: &[&str]) -> Vec<Sample> {
    titles
        .iter()
        .zip(1..)
        .map(|(title, number)| Sample { title: (*title).into(), ..sample(number) })
        .collect()
}

fn link(number: usize) -> String {
    format!("/page/item/{}", encode_component(&id(number)))
}

fn serving(broker: &Broker) -> Server {
    broker.harvest();
    broker.serve(&[])
}

fn identifiers(collection: &Value) -> Vec<String> {
    let features = collection["features"].as_array().unwrap();
    features.iter().map(|feature| feature["id"].as_str().unwrap().to_owned()).collect()
}

fn reply(server: &Server, text: &str) -> Value {
    server.get(&format!("/opensearch?match=best&format=geojson&q={}", encode_component(text))).json()
}

fn found(server: &Server, text: &str) -> Vec<String> {
    identifiers(&reply(server, text))
}

fn found_in_any_order(server: &Server, text: &str) -> Vec<String> {
    let mut found = found(server, text);
    found.sort();
    found
}

#[test]
fn complete_matches_come_first_in_every_interface() {
    let broker =
        Broker::with_folder(&titled(&["Glaciers", "Mass balance of the glaciers of a valley", "Rivers"]));
    let server = serving(&broker);
    let question = "what+is+the+mass+of+glaciers";
    for route in ["/opensearch?format=geojson&", "/ogcapi/collections/all/items?"] {
        let best = server.get(&format!("{route}match=best&q={question}"));
        assert_eq!(identifiers(&best.json()), ids([2, 1]), "{route}");
        assert_eq!(best.json()["numberComplete"], 1, "{route}");
        assert_eq!(best.header("x-complete-count"), Some("1"), "{route}");

        let strict = server.get(&format!("{route}q={question}")).json();
        assert_eq!(strict["numberMatched"], 0, "{route}");
        let hint = strict["links"].as_array().unwrap().iter().find(|link| link["rel"] == "related").unwrap();
        let target = hint["href"].as_str().unwrap().split_once(&server.address.to_string()).unwrap().1;
        assert_eq!(identifiers(&server.get(target).json()), ids([2, 1]), "{route}");
        assert_eq!(server.get(&format!("{route}match=some&q=a")).status, 400, "{route}");
    }

    let page = server.get(&format!("/?q={question}")).body;
    let (before, after) = page.split_once("id=\"partial\"").unwrap();
    assert_has(before, &link(2));
    assert_has(after, &link(1));

    let printed = broker.run(&["search", "--best", "what is the mass of glaciers"]).exits(0);
    assert!(printed.stdout.starts_with(&id(2)), "{}", printed.stdout);
    assert_has(&printed.stderr, "1 with all the words");
    assert_has(&broker.run(&["search", "what is the mass of glaciers"]).exits(0).stderr, "--best");
}

#[test]
fn the_config_can_make_best_match_the_default_but_not_for_csw() {
    let broker = Broker::with_folder(&titled(&["Glaciers", "Rivers"]));
    broker.configure(&format!("[search]\nmatch = \"best\"\n{}", broker.read("isobroker.toml")));
    let server = serving(&broker);
    for route in ["/opensearch?format=geojson&", "/ogcapi/collections/all/items?"] {
        assert_eq!(server.get(&format!("{route}q=glaciers+rivers")).json()["numberMatched"], 2);
        assert_eq!(server.get(&format!("{route}q=glaciers+rivers&match=all")).json()["numberMatched"], 0);
    }
    assert_eq!(broker.search(&["glaciers rivers"]), ids([1, 2]));
    assert_eq!(broker.search(&["--all", "glaciers rivers"]), ids([]));
    let csw = server.get(
        "/csw?service=CSW&version=2.0.2&request=GetRecords&typeNames=csw:Record&constraintLanguage=CQL_TEXT\
         &constraint_language_version=1.1.0&constraint=AnyText+like+'glaciers+rivers'",
    );
    assert_has(&csw.body, "numberOfRecordsMatched=\"0\"");
}

#[test]
fn a_typo_is_corrected_and_the_reply_says_so() {
    let broker = Broker::with_folder(&titled(&["Ocean chlorophyll", "Forest cover", "Forged covers"]));
    let server = serving(&broker);
    let typed = reply(&server, "ocaen Chlorofyll");
    assert_eq!((identifiers(&typed), &typed["correctedQuery"]), (ids([1]), &"ocean chlorophyll".into()));
    assert_has(
        &server.get("/opensearch?match=best&q=ocaen").body,
        r#"role="correction" searchTerms="ocean""#,
    );
    assert_has(&server.get("/?q=ocaen").body, "Showing results for <strong>ocean</strong>");
    assert_has(&broker.run(&["search", "--best", "ocaen"]).exits(0).stderr, "Searched for: ocean");
    for text in ["forest", "\"ocaen\"", "OCAEN", "zzzzzz"] {
        assert_eq!(reply(&server, text)["correctedQuery"], Value::Null, "{text}");
    }
}

#[test]
fn operators_and_years() {
    let mut samples = titled(&["Hydrology of lakes", "Hydrography of rivers", "Lakes and rivers", "Soil"]);
    samples[0].period = ["1994-01-01", "1998-12-31"];
    let broker = Broker::with_folder(&samples);
    let server = serving(&broker);
    assert_eq!(found_in_any_order(&server, "hydro*"), ids([1, 2]));
    assert_eq!(found(&server, "lakes -rivers"), ids([1]));
    assert_eq!(found(&server, "lakes -hydro*"), ids([3]));
    assert_eq!(found(&server, "\"of rivers\""), ids([2]));
    let either = reply(&server, "soil OR hydrography");
    assert_eq!((&either["numberMatched"], &either["numberComplete"]), (&2.into(), &Value::Null));
    let dated = reply(&server, "lakes 1996");
    assert_eq!((identifiers(&dated), &dated["numberComplete"]), (ids([1, 3]), &1.into()));
}

#[test]
fn unspaced_text_is_not_one_phrase() {
    let broker = Broker::with_folder(&titled(&["東京都の人口統計", "中国土地利用数据", "京都の観光"]));
    let server = serving(&broker);
    assert_eq!(found(&server, "人口と東京"), ids([1]));
    for text in ["土地利用中国", "中国的土地利用"] {
        let reply = reply(&server, text);
        assert_eq!((identifiers(&reply), &reply["numberComplete"]), (ids([2]), &1.into()), "{text}");
    }
}

#[test]
fn a_doi_or_a_citation_finds_its_record_first() {
    let broker = Broker::with_source("papers.bib", "");
    broker.write(
        "papers.bib",
        "@article{a, title = {Ice at the poles}, author = {Roe, Jane}, year = 2019, doi = {10.5555/Ice.2019-7}}
         @article{b, title = {A reply to Roe, Ice at the poles, Journal of Examples 2019}, year = 2020,
                  abstract = {On 10.5555/Ice.2019-7 by Roe: ice, poles, ice, poles.}}",
    );
    let server = serving(&broker);
    let first = |text: &str| reply(&server, text)["features"][0]["properties"]["title"].clone();
    for text in [
        "10.5555/ICE.2019-7",
        "doi:10.5555/ice.2019-7",
        "DOI: 10.5555/Ice.2019-7.",
        "https://dx.doi.org/10.5555%2FIce.2019-7",
        "Roe, J. (2019). Ice at the poles. Journal of Examples, 3(1), 1-9.",
    ] {
        assert_eq!(first(text), "Ice at the poles", "{text}");
    }
}

#[test]
fn a_citation_with_a_short_title_or_an_operator_finds_its_record() {
    let broker = Broker::with_source("papers.bib", "");
    broker.write(
        "papers.bib",
        "@article{a, title = {Sea ice}, year = 2019}
         @article{b, title = {Sea ice in the Journal of Examples, by Roe}, year = 2019}
         @article{c, title = {Why ice is NOT water}, year = 2020}",
    );
    let server = serving(&broker);
    let first = |text: &str| reply(&server, text)["features"][0]["properties"]["title"].clone();
    assert_eq!(first("Roe, J. (2019). Sea ice. Journal of Examples."), "Sea ice");
    assert_eq!(first("Roe, J. (2020). Why ice is NOT water. Journal of Examples."), "Why ice is NOT water");
}

#[test]
fn a_word_does_not_find_what_only_looks_like_it() {
    let titles = [
        "Kort over havne for skibe og til både som er små",
        "What a port does to the land",
        "Sentinel-2 mosaic",
        "Los ríos de la cuenca del norte y sus aguas",
        "Chlorophyll a",
    ];
    let broker = Broker::with_folder(&titled(&titles));
    let server = serving(&broker);
    for text in ["forêt", "wheat", "Portland", "OR"] {
        assert_eq!(found(&server, text), ids([]), "{text}");
    }
    assert_eq!(found(&server, "sentinel2"), ids([3]));
    assert_eq!(found(&server, "río"), ids([4]));
    assert_eq!(found(&server, "chlorophyll -a"), ids([5]));
}

#[test]
fn a_place_is_understood_and_ranks_what_fits_it() {
    let mut samples = titled(&["Cadastre", "Cadastre parcels", "Cadastre sheets", "Dogger Bank survey"]);
    samples[0].bounds = WORLD;
    samples[1].bounds = [4.7, 45.6, 5.0, 45.9];
    samples[2].bounds = [-1.9, 47.9, -1.4, 48.3];
    samples[3].bounds = [1.0, 54.0, 4.0, 56.0];
    let broker = Broker::with_folder(&samples);
    let server = serving(&broker);
    let sea = server.get("/opensearch?place=North+Sea&match=best&format=geojson");
    assert_eq!(identifiers(&sea.json()), ids([4, 1]));
    assert_eq!(sea.header("x-place"), Some("North Sea (sea)"));
    let other = sea.json()["places"][1]["name"].as_str().unwrap().to_owned();
    let hamlet = server.get(&format!("/opensearch?place={}&format=geojson", encode_component(&other)));
    assert_eq!((identifiers(&hamlet.json()), hamlet.header("x-place")), (ids([1]), Some(other.as_str())));

    let page = server.get("/?place=North+Sea").body;
    assert_has(&page, "understood as <strong>North Sea (sea)</strong>. Or did you mean");
    assert!(page.find(&link(4)).unwrap() < page.find(&link(1)).unwrap());
    assert_eq!(found(&server, "cadastre Rennes")[0], id(3));
    assert_eq!(found(&server, "cadastre Lyon")[0], id(2));
    assert_eq!(found(&server, "Rennes"), ids([3]));
}

#[test]
fn a_page_lists_similar_records() {
    let mut samples = titled(&["Alpine glacier outlines 1998", "Alpine glacier outlines 2016", "Bus stops"]);
    samples.iter_mut().for_each(|it| it.bounds = WORLD);
    let broker = Broker::with_folder(&samples);
    let page = serving(&broker).get(&format!("/page/item/{}", id(1))).body;
    let similar = page.split_once("id=\"similar\"").unwrap().1.split_once("</section>").unwrap().0;
    assert!(
        similar.split_once("</li>").unwrap().0.contains(&link(2)) && !similar.contains(&link(1)),
        "{similar}"
    );
}

#[test]
fn a_thesaurus_is_fetched_from_its_url_and_outlasts_a_failure() {
    let host = Mock::start(|_| Reply::ok(THESAURUS));
    let broker = Broker::with_folder(&titled(&["Grundwasser", "Groundwater levels in the plain", "Rivers"]));
    let sources = broker.read("isobroker.toml");
    broker.configure(&format!("[reconcile]\nthesauri = [\"{}\"]\n{sources}", host.url("/water.ttl")));
    {
        let server = broker.serve(&[]);
        wait_until("the thesaurus", || found(&server, "groundwater") == ids([2, 1]));
    }
    assert_eq!(broker.search(&["--best", "groundwater"]), ids([1, 2]));
    // A broker on a cluster keeps no file.
    if std::env::var_os("ISOBROKER_TEST_CLUSTER").is_some() {
        return;
    }
    host.answer(|_| Reply::ok("<html><body>Down for maintenance</body></html>"));
    assert_has(&broker.run(&["harvest"]).exits(0).stderr, "the earlier copy is used");
    assert_eq!(broker.search(&["--best", "groundwater"]), ids([1, 2]));
    assert_eq!(broker.search(&["groundwater"]), ids([2]));
    assert_has(&broker.run(&["check"]).exits(1).stdout, "water.ttl");
}

#[test]
fn no_text_breaks_a_search() {
    const PIECES: [&str; 24] = [
        "ice",
        "Straße",
        "ﬁ",
        "İ",
        "海洋",
        "の",
        "ภาษา",
        "\u{301}",
        "\u{ad}",
        "\"",
        "“",
        "-",
        "*",
        " OR ",
        " NOT ",
        " ",
        " ",
        "10.5555/",
        "http://",
        "(",
        "%",
        "2009",
        "Paris",
        ".",
    ];
    let broker = Broker::with_folder(&titled(&["Sea ice", "Straße 海洋"]));
    let server = serving(&broker);
    let mut random = fastrand::Rng::with_seed(18);
    let long = (0..200).map(|number| format!("ice{number} ")).collect::<String>();
    let texts =
        (0..150).map(|_| (0..random.usize(1..9)).map(|_| PIECES[random.usize(..PIECES.len())]).collect());
    for text in texts.chain([long]) {
        let page = server.get(&format!("/?q={}", encode_component(&text)));
        assert_eq!(page.status, 200, "{text:?}");
    }
}
