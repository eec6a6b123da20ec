//! Web folders.

use crate::support::records::{ids, oai_reply, sample, search_results};
use crate::support::{Broker, Mock, Reply, Request};

type Style = fn(&str, &[&str]) -> String;

fn apache(folder: &str, names: &[&str]) -> String {
    let rows: String =
        names.iter().map(|name| format!("<tr><td><a href=\"{name}\">{name}</a></td></tr>")).collect();
    format!(
        "<!DOCTYPE HTML><html><head><title>Index of {folder}</title></head><body><table>\
         <tr><th><a href=\"?C=N;O=D\">Name</a></th></tr><tr><td><a href=\"/\">Parent Directory</a></td></tr>\
         {rows}</table></body></html>"
    )
}

fn nginx(folder: &str, names: &[&str]) -> String {
    let lines: String =
        names.iter().map(|name| format!("<a href=\"{name}\">{name}</a> 01-Jan-2020 00:00\n")).collect();
    format!(
        "<html><head><title>Index of {folder}</title></head><body><pre><a href=\"../\">../</a>\n{lines}</pre></body></html>"
    )
}

fn iis(folder: &str, names: &[&str]) -> String {
    let lines: String =
        names.iter().map(|name| format!("<A HREF=\"{folder}{name}\">{name}</A><br>")).collect();
    format!(
        "<html><body><H1>sample - {folder}</H1><pre><A HREF=\"/\">[To Parent Directory]</A><br>{lines}</pre></body></html>"
    )
}

/// Records 1 to 3 at the top, and 4 in a subfolder.
fn site(style: Style, request: &Request) -> Reply {
    let number = match request.path() {
        "/waf" => return Reply::redirect("/waf/"),
        "/waf/" => {
            return Reply::ok(style("/waf/", &["1.xml", "2.XML", "with%20space.xml", "logo.png", "sub/"]));
        }
        "/waf/sub/" => return Reply::ok(style("/waf/sub/", &["4.xml"])),
        "/waf/1.xml" => 1,
        "/waf/2.XML" => 2,
        "/waf/with%20space.xml" => 3,
        "/waf/sub/4.xml" => 4,
        _ => return Reply::status(404),
    };
    match request.header("If-None-Match") {
        Some("\"first\"") => Reply::status(304),
        _ => Reply::ok(sample(number).iso()).header("ETag", "\"first\""),
    }
}

fn harvested(style: Style) -> (Mock, Broker) {
    let mock = Mock::start(move |request| site(style, request));
    let broker = Broker::with_source(&mock.url("/waf"), "type = 'waf'");
    assert_eq!(broker.harvest(), "4 added");
    (mock, broker)
}

fn change(mock: &Mock, path: &'static str, reply: Reply) {
    mock.answer(move |request| if request.path() == path { reply.clone() } else { site(apache, request) });
}

#[test]
fn each_style_of_listing_is_followed_below_the_root_once() {
    for style in [apache, nginx, iis] {
        let (mock, _broker) = harvested(style);
        let mut targets: Vec<_> = mock.requests().into_iter().map(|request| request.target).collect();
        targets.sort();
        let files = ["/waf/1.xml", "/waf/2.XML", "/waf/sub/", "/waf/sub/4.xml", "/waf/with%20space.xml"];
        assert_eq!(targets, [&["/waf", "/waf/"][..], &files].concat());
    }
}

#[test]
fn later_runs_ask_conditionally() {
    let (mock, broker) = harvested(apache);
    change(&mock, "/waf/1.xml", Reply::ok(sample(1).edited().iso()));
    assert_eq!(broker.harvest(), "1 updated, 3 unchanged");
    assert_eq!(mock.requests().iter().filter(|it| it.header("If-None-Match").is_some()).count(), 4);
}

#[test]
fn a_failing_subfolder_deletes_nothing_and_an_empty_one_does() {
    let (mock, broker) = harvested(apache);
    for failure in [
        Reply::status(500),
        Reply::redirect("/waf/"),
        Reply::ok("<html><head><title>Index of /waf/sub</title></head><body><table><tr>"),
        Reply::ok("<html><body>Down for maintenance. <a href=\"/\">Home</a></body></html>"),
    ] {
        change(&mock, "/waf/sub/", failure);
        broker.run(&["harvest"]).exits(1).says("nothing was deleted").says("/waf/sub/");
    }
    assert_eq!(broker.search(&[]), ids(1..=4));
    change(&mock, "/waf/sub/", Reply::ok(apache("/waf/sub/", &[])));
    assert_eq!(broker.harvest(), "3 unchanged, 1 deleted");
}

#[test]
fn a_listed_file_that_fails_keeps_its_old_copy() {
    let (mock, broker) = harvested(apache);
    for failure in [Reply::status(404), Reply::ok(sample(1).edited().iso()).cut_short()] {
        change(&mock, "/waf/1.xml", failure);
        assert_eq!(broker.harvest(), "3 unchanged, 1 failed");
    }
}

#[test]
fn a_folder_that_holds_itself_ends() {
    let mock = Mock::start(|request| Reply::ok(nginx(request.path(), &["again/", "more/"])));
    Broker::with_source(&mock.url("/"), "").run(&["harvest"]).exits(1).says("may link to itself");
}

#[test]
fn saved_replies_yield_the_records_inside() {
    let mock = Mock::start(|request| match request.path() {
        "/csw.xml" => Reply::ok(search_results("", &(sample(1).iso() + &sample(2).csw_record()))),
        "/oai.xml" => Reply::ok(oai_reply(&format!(
            "<ListRecords><record><header><identifier>urn:sample:03</identifier></header>\
             <metadata>{}</metadata></record></ListRecords>",
            sample(3).oai_dc()
        ))),
        _ => Reply::ok(nginx("/", &["csw.xml", "oai.xml"])),
    });
    let broker = Broker::with_source(&mock.url("/"), "");
    broker.harvest();
    assert_eq!(broker.search(&[]), ids(1..=3));
}

#[test]
fn a_subfolder_linked_without_a_slash_may_not_turn_into_a_login_page() {
    let redirecting_to = |location| {
        move |request: &Request| match request.path() {
            "/waf/" => Reply::ok(nginx("/waf/", &["1.xml", "2.XML", "sub"])),
            "/waf/sub" => Reply::redirect(location),
            "/login/" => Reply::ok("<html><body>Please log in</body></html>"),
            _ => site(nginx, request),
        }
    };
    let mock = Mock::start(redirecting_to("/waf/sub/"));
    let broker = Broker::with_source(&mock.url("/waf/"), "type = 'waf'");
    assert_eq!(broker.harvest(), "3 added");
    assert_eq!(broker.harvest(), "3 unchanged");
    mock.answer(redirecting_to("/login/"));
    broker.run(&["harvest"]).exits(1).says("nothing was deleted");
}
