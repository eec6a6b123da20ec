//! The layout and the helpers that all HTML pages share.

pub(crate) mod assets;
pub(crate) mod map;
pub(crate) mod words;

use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::Response;
use isobroker_model::Record;
use isobroker_model::formats::rdf::Kind;
use isobroker_model::uri::{absolute_iri, is_web_url};
use maud::{DOCTYPE, Markup, html};

use crate::Site;
use crate::http::{cacheable, reply};

/// The content security policy. It blocks inline scripts and styles, including any that an escaping bug lets through.
const POLICY: &str =
    "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'";

const SECTIONS: [(&str, &str); 4] =
    [("Search", "/"), ("Explore", "/explore"), ("Sources", "/sources"), ("Connect", "/connect")];

pub(crate) struct Page<'a> {
    pub(crate) site: &'a Site,
    pub(crate) base: &'a str,
    pub(crate) title: &'a str,
    /// The path of the navigation section that the page belongs to.
    section: &'a str,
    is_wide: bool,
}

impl<'a> Page<'a> {
    pub(crate) fn new(site: &'a Site, base: &'a str, title: &'a str) -> Self {
        Self { site, base, title, section: "", is_wide: false }
    }

    pub(crate) fn in_section(self, section: &'a str) -> Self {
        Self { section, ..self }
    }

    pub(crate) fn wide(self) -> Self {
        Self { is_wide: true, ..self }
    }

    /// A URL without the host. The content security policy allows it under any host name of the server.
    pub(crate) fn local(&self, path: &str) -> String {
        let below_host = self.base.splitn(4, '/').nth(3);
        format!("{}{path}", below_host.map(|rest| format!("/{rest}")).unwrap_or_default())
    }

    fn asset(&self, name: &str) -> String {
        self.local(&assets::path(name))
    }

    fn render(&self, head: Markup, content: Markup) -> String {
        let base = self.base;
        let catalogue = &self.site.service.title;
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.title) @if self.title != catalogue { " · " (catalogue) } }
                    link rel="icon" type="image/svg+xml" href=(self.asset("icon.svg"));
                    link rel="search" type="application/opensearchdescription+xml" title=(catalogue) href={ (base) "/opensearch/description.xml" };
                    link rel="stylesheet" href=(self.asset("style.css"));
                    script type="module" src=(self.asset("portal.js")) {}
                    (head)
                }
                body {
                    a.skip href="#content" { "Skip to the content" }
                    header {
                        a.home href={ (base) "/" } { img src=(self.asset("icon.svg")) alt="" width="22" height="22"; (catalogue) }
                        nav aria-label="Catalogue" {
                            @for (name, path) in SECTIONS { a href={ (base) (path) } aria-current=[(path == self.section).then_some("page")] { (name) } }
                        }
                    }
                    main #content .wide[self.is_wide] { (content) }
                    footer {
                        nav aria-label="Directories" {
                            @for kind in Kind::ALL.into_iter().filter(|kind| *kind != Kind::Set) { a href={ (base) "/directory/" (kind.name()) } { (plural(kind)) } }
                            a href={ (base) "/sparql" } { "SPARQL" }
                        }
                        p { @if let Some(organisation) = &self.site.service.organisation { (organisation) " · " } "Served by isobroker" }
                        p { "Places: " @for (number, credit) in self.site.place_credits().enumerate() { @if number > 0 { " · " } a href=(credit.url) { (credit.text) } } }
                    }
                }
            }
        };
        page.into_string()
    }

    fn with_page_headers(&self, mut response: Response) -> Response {
        let tiles = self.site.portal.tiles.as_ref().map(|tiles| format!("; img-src 'self' {}", tiles.origin));
        let policy = HeaderValue::try_from([POLICY, tiles.as_deref().unwrap_or_default()].concat());
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_SECURITY_POLICY, policy.unwrap_or(HeaderValue::from_static(POLICY)));
        headers.append(header::VARY, HeaderValue::from_static("Accept-Language"));
        response
    }

    pub(crate) fn reply(&self, status: StatusCode, head: Markup, content: Markup) -> Response {
        self.with_page_headers(reply(status, "text/html", self.render(head, content)))
    }

    pub(crate) fn cacheable(&self, request: &HeaderMap, head: Markup, content: Markup) -> Response {
        self.with_page_headers(cacheable(request, "text/html", self.render(head, content)))
    }

    /// An error page with the message and a search form.
    pub(crate) fn error_response(&self, status: StatusCode, text: &str) -> Response {
        self.reply(
            status,
            html! {},
            html! { h1 { (self.title) } p { (text) } (self.search_form("/", "", html! {})) },
        )
    }

    /// `kept` holds hidden fields that preserve the other search parameters.
    pub(crate) fn search_form(&self, path: &str, words: &str, kept: Markup) -> Markup {
        html! {
            form.search role="search" action=(self.local(path)) {
                div.field {
                    input type="search" name="q" value=(words) aria-label="Words to search for" placeholder="Words or names" data-suggestions=(self.local("/suggest?q="));
                }
                (kept)
                button.primary { "Search" }
            }
        }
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

/// A link to a harvested URL. Anything but a web URL is shown as plain text.
pub(crate) fn external_link(address: &str, text: &str) -> Markup {
    match absolute_iri(address).filter(|iri| is_web_url(iri)) {
        Some(iri) => html! { a href=(iri) { (text) } },
        None => html! { (text) },
    }
}
