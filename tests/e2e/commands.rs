//! `search`, `convert`, `export` and `status`, and exit codes.

use crate::support::records::{ids, sample, samples, varied};
use crate::support::{Broker, xml};

#[test]
fn search_finds_by_words_place_time_and_source() {
    let broker = Broker::with_folder(&varied());
    broker.harvest();
    assert_eq!(broker.search(&["ocean"]), ids([2, 3]));
    assert_eq!(broker.search(&["cote", "ocean"]), ids([3]));
    assert_eq!(broker.search(&["\"chlorophyll ocean\""]), ids([]));
    assert_eq!(broker.search(&["--bbox", "-175,-15,-172,-12"]), ids([2]));
    assert_eq!(broker.search(&["--start", "2009", "--end", "2009-05"]), ids([3]));
    assert_eq!(broker.search(&["--source", "main"]), ids(1..=3));
    let found = broker.run(&["search", "glacier", "--format", "oai-dc"]).exits(0);
    assert_eq!(xml::texts(&found.stdout, "title"), ["Alpine glaciers"]);
    broker.run(&["search", "--source", "other"]).exits(2).says("no source named `other`");
}

#[test]
fn convert_writes_to_standard_output_or_a_folder() {
    let broker = Broker::with_folder(&samples(2));
    let converted = broker.run(&["convert", "records/1.xml", "--to", "csw-record"]).exits(0);
    assert_eq!(xml::texts(&converted.stdout, "title"), ["Sample 1"]);

    broker.write("records/broken.xml", "<a>");
    broker.run(&["convert", "records", "--to", "oai-dc", "--out", "out"]).exits(1).says("records/broken.xml");
    assert_eq!(xml::texts(&broker.read("out/2.xml"), "title"), ["Sample 2"]);

    broker.run(&["convert", "records/1.xml", "--to", "oai-dc", "--out", "records"]).exits(2);
    assert_eq!(broker.read("records/1.xml"), sample(1).iso());
}

#[test]
fn an_export_can_be_harvested() {
    let broker = Broker::with_folder(&samples(3));
    broker.harvest();
    let exported = broker.run(&["export", "--to", "iso19139"]).exits(0).says("Exported 3 records");
    let other = Broker::with_source("export.xml", "");
    other.write("export.xml", exported.stdout);
    other.harvest();
    assert_eq!(other.search(&[]), ids(1..=3));

    broker.run(&["export", "--to", "oai-dc", "--out", "out"]).exits(0);
    assert_eq!(xml::texts(&broker.read("out/urn-sample-02.xml"), "title"), ["Sample 2"]);
}

#[test]
fn status_shows_sources_before_and_after_a_harvest() {
    let broker = Broker::with_folder(&samples(2));
    broker.run(&["status"]).exits(0).says("0 records, never harvested");
    assert!(!broker.path("data").exists());
    broker.harvest();
    let source = &broker.status()["sources"][0];
    assert_eq!(
        (&source["name"], &source["type"], &source["records"]),
        (&"main".into(), &"waf".into(), &2.into())
    );
    assert_eq!(source["runs"][0]["outcome"], "succeeded");
    assert_eq!(source["runs"][0]["added"], 2);
}

#[test]
fn a_wrong_call_exits_with_two_and_creates_nothing() {
    let broker = Broker::with_folder(&samples(1));
    for (args, message) in [
        (&["harvest", "mian"][..], "did you mean `main`?"),
        (&["remove", "other"], "no source named `other`"),
        (&["add", "missing"], "no such file or folder"),
        (&["search", "--bbox", "1,2,3"], "--bbox"),
        (&["search", "--start", "2010", "--end", "2009"], "--start is after --end"),
        (&["convert", "records", "--to", "pdf"], "iso19139"),
        (&["status", "--config", "missing.toml"], "missing.toml: there is no such file"),
    ] {
        broker.run(args).exits(2).says(message);
    }
    assert!(!broker.path("data").exists());
}

#[test]
fn one_failing_source_exits_with_one_and_spares_the_others() {
    let broker = Broker::new();
    broker.configure("source = [{ name = 'gone', url = 'gone' }, { name = 'good', url = 'good.xml' }]");
    broker.write("good.xml", sample(1).iso());
    broker.run(&["harvest"]).exits(1).says("good: 1 added").says("1 source failed");
    assert_eq!(broker.run(&["harvest", "good"]).exits(0).counts(), "1 unchanged");
}

#[test]
fn completions_and_man_pages_cover_the_commands_and_need_no_config() {
    let broker = Broker::new();
    broker.configure("this is not TOML");
    for shell in ["bash", "zsh", "Fish"] {
        broker.run(&["completions", shell]).exits(0).says("allow-shrink").says("cerif-openaire");
    }
    broker.run(&["man"]).exits(0).says(".TH isobroker 1").says("harvest");
    broker.run(&["man", "pages"]).exits(0);
    assert!(broker.read("pages/isobroker-harvest.1").contains(r"allow\-shrink"));
}

#[test]
fn a_bare_list_of_features_converts_like_a_collection() {
    let features = r#"[{"type": "Feature", "id": "a", "geometry": null,
        "properties": {"type": "dataset", "title": "Sea ice", "description": "Sample data"}}]"#;
    let broker = Broker::new();
    broker.write("list.json", features);
    broker.write("collection.json", format!(r#"{{"type": "FeatureCollection", "features": {features}}}"#));
    let converted =
        |file| broker.run(&["convert", file, "--to", "csw-record"]).exits(0).says("Sea ice").stdout;
    assert_eq!(converted("list.json"), converted("collection.json"));
}
