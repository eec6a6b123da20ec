//! The config changes under a running server; schedules outlast a restart.

use serde_json::json;

use crate::support::records::{sample, samples};
use crate::support::{Broker, Mock, Reply, assert_has, wait_until};

#[test]
fn a_changed_file_takes_effect_and_a_bad_one_is_refused() {
    let broker = Broker::with_folder(&samples(1));
    let mut server = broker.serve(&[]);
    server.wait_for_records(1);
    broker.write("2.xml", sample(2).iso());
    let good = broker.read("isobroker.toml")
        + "[[source]]\nname = 'more'\nurl = '2.xml'\n[service]\ntitle = 'Renamed'\n";
    broker.configure(&good);
    server.wait_for_records(2);
    assert_has(&server.get("/csw").body, "Renamed");

    for (bad, cause) in
        [("titel = 'x'", "did you mean `title`?"), ("[reconcile]\nthesauri = ['absent.ttl']", "absent.ttl")]
    {
        broker.configure(&format!("{}{bad}", good.replace("Renamed", "Refused")));
        wait_until("the refusal is logged", || server.log().contains(cause));
        assert_has(&server.get("/csw").body, "Renamed");
    }
    assert_eq!(server.records(), 2);
}

#[cfg(unix)]
#[test]
fn sighup_and_the_admin_api_reload_and_name_what_needs_a_restart() {
    let broker = Broker::with_folder(&samples(1)).with_token();
    let mut server = broker.serve(&[]);
    server.hang_up();
    wait_until("the config is read again", || server.log().contains("read again"));
    broker.configure("[server]\ndata_dir = 'elsewhere'\n[limits]\npage_size = 7");
    assert_eq!(server.admin("POST", "/reload", ""), (200, json!({ "needs_restart": ["server.data_dir"] })));
    assert_has(&server.get("/opensearch/description.xml").body, "maxInclusive=\"7\"");
    broker.delete("isobroker.toml");
    assert_eq!(server.admin("POST", "/reload", "").0, 422);
}

#[test]
fn a_corrected_source_does_not_wait_for_its_stuck_run() {
    let stuck = Mock::start(|_| Reply::silence());
    let sound = Mock::start(|_| Reply::ok(sample(1).iso()));
    let broker = Broker::with_source(&stuck.url("/1.xml"), "type = 'waf'\ntimeout = '1h'");
    let server = broker.serve(&[]);
    wait_until("the harvest has begun", || !stuck.requests().is_empty());
    broker.configure(&broker.read("isobroker.toml").replace(&stuck.url("/"), &sound.url("/")));
    server.wait_for_records(1);
}

#[test]
fn new_rules_of_reconciliation_apply_without_a_restart() {
    let broker = Broker::with_folder(&samples(2));
    let server = broker.serve(&[]);
    server.wait_for_records(2);
    broker.configure(
        &(broker.read("isobroker.toml") + "[reconcile]\nsame = [['urn:sample:01', 'urn:sample:02']]"),
    );
    wait_until("the two are folded", || {
        server.get("/opensearch?fold=true").header("x-total-count") == Some("1")
    });
}

#[test]
fn a_restart_harvests_what_is_overdue_and_nothing_else() {
    let broker = Broker::new().with_token();
    broker.configure(
        "source = [{ name = 'due', url = 'a', every = '1s' }, { name = 'fresh', url = 'b', every = '5h' }]",
    );
    broker.write("a/1.xml", sample(1).iso());
    broker.write("b/2.xml", sample(2).iso());
    broker.harvest();
    let server = broker.serve(&[]);
    let source = |name: &str| server.admin("GET", &format!("/sources/{name}"), "").1;
    wait_until("one is harvested twice more", || source("due")["runs"].as_array().unwrap().len() >= 3);
    let fresh = source("fresh");
    assert_eq!(fresh["runs"].as_array().unwrap().len(), 1);
    let time = |key: &str| fresh[key].as_str().unwrap().parse::<jiff::Timestamp>().unwrap();
    assert_eq!(time("next_harvest").duration_since(time("last_success")).as_hours(), 5);
}
