//! Transaction and Harvest.

use crate::support::records::{CSW, Sample, ids, sample, samples};
use crate::support::{Broker, Mock, Reply, Server, assert_has, xml};

const BEARER: &str = "Bearer secret";

/// Sample 1 is harvested.
fn serving() -> (Broker, Server) {
    let broker = Broker::with_folder(&samples(1)).with_variable("ISOBROKER_ADMIN_TOKEN", "secret");
    let server = broker.serve(&[]);
    server.wait_for_records(1);
    (broker, server)
}

fn transaction(actions: &str) -> String {
    format!("<csw:Transaction xmlns:csw='{CSW}' service='CSW' version='2.0.2'>{actions}</csw:Transaction>")
}

fn harvest(url: &str) -> String {
    format!("<Harvest xmlns='{CSW}' service='CSW' version='2.0.2'><Source>{url}</Source></Harvest>")
}

fn insert(record: &Sample) -> String {
    format!("<csw:Insert>{}</csw:Insert>", record.iso())
}

fn replace(record: &Sample) -> String {
    format!("<csw:Update>{}</csw:Update>", record.iso())
}

fn delete(cql: &str) -> String {
    format!(
        "<csw:Delete><csw:Constraint version='1.1.0'><csw:CqlText>{cql}</csw:CqlText></csw:Constraint></csw:Delete>"
    )
}

/// Inserted, updated and deleted, as in `1 0 0`; or the exception's text.
fn write(server: &Server, request: &str) -> String {
    let reply = server.request("POST", "/csw", &[("Authorization", BEARER)], request).body;
    let parts = ["totalInserted", "totalUpdated", "totalDeleted", "ExceptionText"];
    parts.map(|name| xml::texts(&reply, name)).concat().join(" ")
}

fn served(server: &Server, element: &str) -> Vec<String> {
    let all = "/csw?service=CSW&version=2.0.2&request=GetRecords&typeNames=csw:Record&resultType=results";
    xml::texts(&server.get(all).body, element)
}

#[test]
fn nothing_is_written_or_fetched_without_the_token() {
    let source = Mock::start(|_| Reply::ok(sample(3).iso()));
    let requests = [transaction(&insert(&sample(2))), harvest(&source.url("/3.xml"))];
    for off in [
        Broker::with_folder(&samples(1)),
        Broker::with_folder(&samples(1)).with_variable("ISOBROKER_ADMIN_TOKEN", " "),
    ] {
        let server = off.serve(&[]);
        requests
            .iter()
            .for_each(|request| assert_has(&write(&server, request), "off until ISOBROKER_ADMIN_TOKEN"));
        assert!(!server.get("/csw").body.contains("Transaction"));
    }
    let (_broker, server) = serving();
    assert_has(&server.get("/csw").body, "Transaction");
    for request in &requests {
        assert_eq!(server.post_xml("/csw", request).status, 401);
        // The last is `secret:`, with the token as the user's name.
        for wrong in ["Bearer", "Bearer secre", "Bearer secrets", "secret", "Basic c2VjcmV0Og=="] {
            assert_eq!(
                server.request("POST", "/csw", &[("Authorization", wrong)], request).status,
                401,
                "{wrong}"
            );
        }
    }
    assert_eq!((server.records(), source.requests().len()), (1, 0));
    // `any:secret`
    server.request("POST", "/csw", &[("Authorization", "Basic YW55OnNlY3JldA==")], &requests[0]);
    assert_eq!(server.records(), 2);
}

#[test]
fn a_write_is_served_at_once() {
    let (_broker, server) = serving();
    assert_eq!(write(&server, &transaction(&(insert(&sample(2)) + &insert(&sample(3).edited())))), "2 0 0");
    // A replacement holds even when it is dated earlier.
    assert_eq!(write(&server, &transaction(&(replace(&sample(2).edited()) + &replace(&sample(3))))), "0 2 0");
    assert_eq!(served(&server, "title"), ["Sample 1", "Sample 2 revised", "Sample 3"]);
    assert_eq!(
        write(&server, &transaction(&(delete("Title LIKE '%revised'") + &insert(&sample(2))))),
        "1 0 1"
    );
    assert_eq!(served(&server, "title"), ["Sample 1", "Sample 2", "Sample 3"]);
}

#[test]
fn a_refused_action_undoes_its_transaction_and_harvested_records_stay() {
    let (_broker, server) = serving();
    for (action, cause) in [
        (insert(&sample(1).edited()), "harvested from `main`"),
        (replace(&sample(1).edited()), "harvested from `main`"),
        (delete("Identifier = 'urn:sample:01'"), "only harvested records"),
        (insert(&sample(2)), "already a record"),
        (replace(&sample(3)), "no record `urn:sample:03`"),
        ("<csw:Insert><other/></csw:Insert>".to_owned(), "Insert was refused"),
        ("<csw:Delete/>".to_owned(), "Constraint is required"),
    ] {
        assert_has(&write(&server, &transaction(&(insert(&sample(2)) + &action))), cause);
        assert_eq!(served(&server, "title"), ["Sample 1"]);
    }
    assert_eq!(write(&server, &transaction(&(insert(&sample(2)) + &delete("Title LIKE '%'")))), "1 0 1");
    assert_eq!(served(&server, "title"), ["Sample 1"]);
}

#[test]
fn a_local_identifier_names_the_same_record_in_each_action() {
    let (_broker, server) = serving();
    let act = |action: &str, id: &str| {
        let record = Sample { id: id.into(), ..sample(2) }.csw_record();
        write(&server, &transaction(&format!("<csw:{action}>{record}</csw:{action}>")))
    };
    assert_eq!(act("Insert", "soil"), "1 0 0");
    for id in ["soil", "published:soil"] {
        assert_eq!(act("Update", id), "0 1 0");
        assert_eq!(served(&server, "identifier"), ["published:soil", "urn:sample:01"]);
    }
    assert_eq!(write(&server, &transaction(&delete("Identifier = 'published:soil'"))), "0 0 1");
}

#[test]
fn an_acknowledged_write_survives_a_kill() {
    let (broker, mut server) = serving();
    for (actions, counts, left) in [
        (insert(&sample(2)) + &insert(&sample(3)), "2 0 0", ids(1..=3)),
        (delete("Title = 'Sample 2'"), "0 0 1", ids([1, 3])),
    ] {
        assert_eq!(write(&server, &transaction(&actions)), counts);
        // Sends SIGKILL.
        drop(server);
        server = broker.serve(&[]);
        assert_eq!(served(&server, "identifier"), left);
    }
    drop(server);
    broker.harvest();
    assert_eq!(broker.search(&["--source", "published"]), ids([3]));
}

#[test]
fn harvest_fetches_a_url_and_no_local_file() {
    let (broker, server) = serving();
    let source = Mock::start(|_| Reply::ok(sample(2).iso()));
    let request = harvest(&source.url("/record.xml"));
    assert_eq!(write(&server, &request), "1 0 0");
    source.answer(|_| Reply::ok(sample(2).edited().iso()));
    assert_eq!(write(&server, &request), "0 1 0");
    source.answer(|_| Reply::ok(sample(1).edited().iso()));
    assert_has(&write(&server, &request), "harvested from `main`");
    source.answer(|_| Reply::status(404));
    assert_has(&write(&server, &request), "404");
    broker.write("local.xml", sample(3).iso());
    for local in ["local.xml".to_owned(), format!("file://{}", broker.path("local.xml").display())] {
        assert_has(&write(&server, &harvest(&local)), "http or https");
    }
    assert_eq!(served(&server, "title"), ["Sample 1", "Sample 2 revised"]);
}

#[test]
fn no_source_can_take_the_name_published() {
    let broker = Broker::new();
    broker.configure("[[source]]\nname = 'published'\nurl = '.'");
    broker.run(&["harvest"]).exits(2).says("published");
}
