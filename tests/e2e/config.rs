//! The config file, `add` and `remove`, and variables.

use crate::support::records::{sample, samples};
use crate::support::{Broker, Mock, Reply, assert_has};

fn error_for(config: &str) -> String {
    let broker = Broker::new();
    broker.configure(config);
    broker.run(&["status"]).exits(2).stderr
}

#[test]
fn errors_name_the_line_and_the_nearest_key() {
    insta::assert_snapshot!(
        error_for("[server]\n\nlistne = '127.0.0.1:0'"),
        @"error: isobroker.toml, line 3: unknown key `listne`; did you mean `listen`?"
    );
    insta::assert_snapshot!(
        error_for("[[source]]\nname = 'a'\nurl = 'a'\nevry = '6h'"),
        @"error: isobroker.toml, line 4: unknown key `evry`; did you mean `every`?"
    );
    insta::assert_snapshot!(
        error_for("[[source]]\nname = 'a'\nurl = 'a'\n[[source]]\nname = 'a'\nurl = 'b'"),
        @"error: isobroker.toml, line 4: there are two sources named `a`"
    );
    assert_has(&error_for("[[source]]\nname = 'a'\nurl = 'a'\nevery = 'often'"), "line 4: `often` is not");
    assert_has(&error_for("[[source]]\nname = 'a'"), "missing key `url`");
    assert_has(&error_for("[cluster]\nshards = 0"), "expected a whole number from 1 to 65535");
    assert_has(&error_for("[limits]\npage_size = -1"), "expected a whole number from");
}

#[test]
fn errors_name_what_came_along_with_pasted_text() {
    insta::assert_snapshot!(
        error_for("[service]\ntitle\u{a0}= 'Maps'"),
        @"error: isobroker.toml, line 2: it has a no-break or invisible space (U+00A0); type a plain space in its place"
    );
    assert_has(&error_for("[service]\ntitle = 'Maps'\u{200b}"), "(U+200B)");
    assert_has(&error_for("[service]\ntitel = 'Our\u{a0}maps' # a\u{a0}note"), "did you mean `title`?");
    assert_has(&error_for("[service]\ntitle = \u{2018}Maps\u{2019}"), "use straight quotes");
    assert_has(&error_for("```toml\n[service]\n```"), "remove the ``` lines");
}

#[test]
fn add_and_remove_keep_comments() {
    let before = "# Our catalogue\n[service]\ntitle = \"Example Survey\" # on the front page\n";
    let broker = Broker::new();
    broker.configure(before);
    broker.write("maps/1.xml", sample(1).iso());
    broker.run(&["add", "maps"]).exits(0).says("Added `maps` (waf)");
    let added = "\n[[source]]\nname = \"maps\"\nurl = \"maps\"\ntype = \"waf\"\n";
    assert_eq!(broker.read("isobroker.toml"), format!("{before}{added}"));
    broker.run(&["add", "maps"]).exits(2).says("already the source `maps`");

    assert_eq!(broker.harvest(), "1 added");
    broker.run(&["remove", "maps"]).exits(0).says("its 1 record");
    assert_eq!(broker.read("isobroker.toml"), before);
    assert!(broker.search(&[]).is_empty());
}

#[test]
fn a_source_that_does_not_answer_is_not_added() {
    let mock = Mock::start(|_| Reply::status(404));
    let broker = Broker::new();
    broker.run(&["add", &mock.url("/")]).exits(1).says("HTTP 404");
    assert!(!broker.path("isobroker.toml").exists());
}

#[test]
fn paths_are_relative_to_the_config_file() {
    let broker = Broker::new();
    broker.write("site/broker.toml", "[[source]]\nname = 'main'\nurl = 'one.xml'");
    broker.write("site/one.xml", sample(1).iso());
    assert_eq!(broker.run(&["harvest", "--config", "site/broker.toml"]).exits(0).counts(), "1 added");
    assert!(broker.path("site/data").is_dir());
}

#[test]
fn variables_override_the_file_and_options_override_variables() {
    let broker = Broker::with_folder(&samples(1))
        .with_variable("ISOBROKER_SERVICE_TITLE", "From a variable")
        .with_variable("ISOBROKER_DATA_DIR", "by-variable");
    broker.configure("[server]\ndata_dir = 'by-file'\n[service]\ntitle = 'From the file'");
    assert_has(&broker.serve(&[]).get("/csw").body, "From a variable");
    drop(broker.serve(&["--data-dir", "by-option"]));
    assert_eq!(
        ["by-file", "by-variable", "by-option"].map(|it| broker.path(it).exists()),
        [false, true, true]
    );

    let misspelt = Broker::new().with_variable("ISOBROKER_LIMITS_PAGESIZE", "5");
    misspelt.run(&["status"]).exits(2).says("ISOBROKER_LIMITS_PAGESIZE").says("did you mean `page_size`?");
}
