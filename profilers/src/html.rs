//! What all pages share.

use axum::http::StatusCode;
use axum::response::Response;
use isobroker_model::Record;
use isobroker_model::formats::rdf::Kind;
use isobroker_model::uri::{absolute_iri, is_web_url};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::Site;
use crate::http::reply;

pub(crate) struct Page<'a> {
    pub(crate) site: &'a Site,
    pub(crate) base: &'a str,
    pub(crate) title: &'a str,
}

impl Page<'_> {
    pub(crate) fn render(&self, head: Markup, content: Markup) -> String {
        let (base, catalogue) = (self.base, &self.site.service.title);
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.title) @if self.title != catalogue { " · " (catalogue) } }
                    link rel="icon" href="data:,";
                    link rel="search" type="application/opensearchdescription+xml" title=(catalogue) href={ (base) "/opensearch/description.xml" };
                    style { (PreEscaped(include_str!("style.css"))) }
                    (head)
                }
                body {
                    header {
                        a.home href={ (base) "/" } { (catalogue) }
                        nav aria-label="Catalogue" {
                            @for kind in Kind::ALL { a href={ (base) "/directory/" (kind.name()) } { (plural(kind)) } }
                            a href={ (base) "/sparql" } { "SPARQL" }
                        }
                    }
                    main { (content) }
                }
            }
        };
        page.into_string()
    }

    pub(crate) fn refusal(&self, status: StatusCode, text: &str) -> Response {
        reply(status, "text/html", self.render(html! {}, html! { h1 { (self.title) } p { (text) } }))
    }
}

pub(crate) fn plural(kind: Kind) -> &'static str {
    match kind {
        Kind::Set => "Sources",
        Kind::Person => "People",
        Kind::Organization => "Organisations",
        Kind::Project => "Projects",
        _ => "Records",
    }
}

pub(crate) fn title_of(record: &Record) -> &str {
    record.title.original().unwrap_or(&record.identifier)
}

/// A link to a harvested address. Unless that is a web address, it stays text.
pub(crate) fn outside_link(address: &str, text: &str) -> Markup {
    match absolute_iri(address).filter(|iri| is_web_url(iri)) {
        Some(iri) => html! { a href=(iri) { (text) } },
        None => html! { (text) },
    }
}
