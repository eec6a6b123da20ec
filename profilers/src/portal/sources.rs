//! The status pages of the sources. URLs and error messages are shown only to the holder of the admin token.

use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use isobroker_model::inspire;
use isobroker_model::query::{FacetRequest, Filter, Property, Query};
use isobroker_model::seams::{FacetValue, Missing, OperatorError, Outcome, Severity, SourceState};
use isobroker_model::uri::encode_component;
use maud::{Markup, html};

use super::admin_forms::{self, Session};
use super::{EarlyResponse, HandlerResult, RequestContext};
use crate::BaseUrl;
use crate::html::words::{counted, number, relative_time};

pub(super) const PATH: &str = "/sources";
const FINDINGS_SHOWN: usize = 100;

impl RequestContext {
    async fn facet_counts(
        &self,
        filter: Filter,
        property: Property,
    ) -> Result<Vec<FacetValue>, EarlyResponse> {
        let mut query = Query::new(filter);
        query.limit = 0;
        query.facets = vec![FacetRequest::new(property, usize::MAX)];
        let page = self.site.catalog.search(query).await.map_err(|error| self.failed(&error))?;
        Ok(page.facets.into_iter().flat_map(|facet| facet.values).collect())
    }

    fn unreadable(&self, error: &OperatorError) -> EarlyResponse {
        tracing::error!("{error}");
        self.error_page(
            StatusCode::INTERNAL_SERVER_ERROR,
            "The sources cannot be read",
            "The server's log says why.",
        )
    }

    async fn rows(&self) -> Result<Vec<Row>, EarlyResponse> {
        let states = match &self.site.overview {
            Some(overview) => overview.sources().await.map_err(|error| self.unreadable(&error))?,
            None => Vec::new(),
        };
        let served = self.facet_counts(Filter::All, Property::Source).await?;
        let covered = self.facet_counts(Filter::present(Property::InspireLacks), Property::Source).await?;
        let complete =
            self.facet_counts(Filter::is(Property::InspireLacks, inspire::NOTHING), Property::Source).await?;
        let rows = states.into_iter().map(|state| {
            let count = |values: &[FacetValue]| {
                values.iter().find(|it| it.value == state.status.source.name).map_or(0, |it| it.count)
            };
            Row { served: count(&served), covered: count(&covered), complete: count(&complete), state }
        });
        let is_view = matches!(self.site.base_url, BaseUrl::Below(..));
        Ok(rows.filter(|row| !is_view || row.served > 0 || row.state.live).collect())
    }

    fn sources_page(&self, status: StatusCode, title: &str, content: Markup) -> Response {
        let page = self.page(title).in_section(PATH).reply(status, html! {}, content);
        ([(header::CACHE_CONTROL, "no-store")], page).into_response()
    }
}

struct Row {
    state: SourceState,
    served: u64,
    /// `covered` counts the records in INSPIRE's scope. `complete` counts those that have every required element.
    covered: u64,
    complete: u64,
}

impl Row {
    fn name(&self) -> &str {
        &self.state.status.source.name
    }

    fn status_badge(&self) -> Markup {
        let badge = |class: &str, text: &str| html! { span class={ "state " (class) } { (text) } };
        let status = &self.state.status;
        if self.state.live {
            return badge("good", "Asked live");
        }
        if let Some(progress) = self.state.progress {
            let read = progress.counts.added + progress.counts.updated + progress.counts.unchanged;
            return badge("busy", &format!("Harvesting: {} read", number(read)));
        }
        let Some(run) = status.runs.first() else { return badge("busy", "Not harvested yet") };
        if run.outcome != Outcome::Succeeded {
            badge("bad", &format!("{:?}", run.outcome))
        } else if status.missing.count > 0 {
            badge("busy", &format!("{} missing", number(status.missing.count)))
        } else if run.counts.failed > 0 {
            badge("busy", &format!("{} rejected", number(run.counts.failed)))
        } else if !status.notices.is_empty() {
            badge("busy", "Succeeded with warnings")
        } else {
            badge("good", "Succeeded")
        }
    }

    fn search(&self, context: &RequestContext) -> String {
        format!("{}/?source={}", context.base, encode_component(self.name()))
    }

    fn completeness(&self) -> Markup {
        html! {
            @if self.covered == 0 { span.quiet { "Not covered" } } @else {
                meter max=(self.covered) value=(self.complete) aria-hidden="true" {} " " (number(self.complete)) " of " (number(self.covered))
            }
        }
    }
}

fn table(name: &str, columns: &[&str], body: Markup) -> Markup {
    html! {
        div.scroller role="region" aria-label=(name) tabindex="0" {
            table { thead { tr { @for column in columns { th scope="col" { (column) } } } } tbody { (body) } }
        }
    }
}

/// A visitor gets only the count: the portal may be a view that does not serve these records.
fn missing_records(missing: &Missing, is_operator: bool) -> Markup {
    html! {
        h2 { "Missing but unconfirmed (" (number(missing.count)) ")" }
        p { "The source no longer lists " (counted(missing.count, "record")) ". A record is served until its deletion is confirmed." }
        @if is_operator {
            (table("Missing records", &["Record", "Item", "Missing since"], html! {
                @for record in missing.records.iter().take(FINDINGS_SHOWN) { tr.prose { td { (record.identifier) } td { (record.item) } td { (relative_time(record.since)) } } }
            }))
        }
    }
}

pub(super) async fn all(context: RequestContext) -> HandlerResult {
    overview(&context, StatusCode::OK, None, "").await
}

/// `problem` says why a form was rejected, and `typed` is the URL that was entered in it.
pub(super) async fn overview(
    context: &RequestContext,
    status: StatusCode,
    problem: Option<&str>,
    typed: &str,
) -> HandlerResult {
    let rows = context.rows().await?;
    let session = Session::of(context);
    let body = html! {
        @for row in &rows { tr {
            th scope="row" { a href={ (context.base) (PATH) "/" (row.name()) } { (row.name()) } }
            td.number { a href=(row.search(context)) rel="nofollow" { @if row.state.live { "Search" } @else { (number(row.served)) } } }
            td { (row.status_badge()) }
            td { @match row.state.status.last_success { Some(time) => (relative_time(time)), None => span.quiet { @if row.state.live { "At each search" } @else { "Never" } } } }
            td { (row.completeness()) }
            td { (row.state.status.source.kind) }
        } }
    };
    let content = html! {
        h1 { "Sources" }
        @if let Some(problem) = problem { p.notice.bad role="alert" { (problem) } }
        @if rows.is_empty() { p.empty { "There are no sources yet." } } @else {
            p.quiet { (counted(rows.iter().map(|row| row.served).sum(), "record")) " from " (counted(rows.len() as u64, "source")) "." }
            (table("All sources", &["Source", "Records", "Last run", "Last success", "Complete for INSPIRE", "Type"], body))
        }
        (admin_forms::panel(context, session.as_ref(), typed))
    };
    Ok(context.sources_page(status, "Sources", content))
}

pub(super) async fn one(context: RequestContext, Path(name): Path<String>) -> HandlerResult {
    let row = context.rows().await?.into_iter().find(|row| row.name() == name);
    let row = row.ok_or_else(|| {
        context.error_page(StatusCode::NOT_FOUND, "Not found", "The catalogue has no such source.")
    })?;
    let state = &row.state;
    let session = Session::of(&context);
    let mut lacking =
        context.facet_counts(Filter::is(Property::Source, &name), Property::InspireLacks).await?;
    lacking.retain(|element| element.value != inspire::NOTHING);
    let findings = match &session {
        Some(session) if !state.live => {
            session.operator.findings(&name).await.map_err(|error| context.unreadable(&error))?
        }
        _ => Vec::new(),
    };
    let runs = html! {
        @for run in &state.status.runs {
            tr {
                td { (relative_time(run.started)) }
                td { (format!("{:?}", run.outcome)) }
                @for count in [run.counts.added, run.counts.updated, run.counts.unchanged, run.counts.deleted, run.counts.failed] { td.number { (number(count)) } }
            }
            @if let Some(error) = run.error.as_ref().filter(|_| session.is_some()) { tr { td.cause colspan="7" { (error) } } }
        }
    };
    let content = html! {
        p.byline { a href={ (context.base) (PATH) } { "Sources" } }
        h1 { (name) }
        dl {
            dt { "Type" } dd { (state.status.source.kind) }
            @if session.is_some() { dt { "Address" } dd { (state.status.source.location) } }
            dt { "Records" } dd { a href=(row.search(&context)) rel="nofollow" { @if state.live { "Search this source" } @else { (counted(row.served, "record")) } } }
            dt { "State" } dd #state data-busy[state.progress.is_some() || (state.configured && !state.live && state.status.runs.is_empty())] { (row.status_badge()) }
            @if let Some(time) = state.status.last_success { dt { "Last success" } dd { (relative_time(time)) } }
            @if let Some(time) = state.next_harvest { dt { "Next harvest" } dd { (relative_time(time)) } }
            @if row.covered > 0 { dt { "Complete for INSPIRE" } dd { (row.completeness()) } }
        }
        @if let Some(session) = session.as_ref().filter(|_| state.configured && !state.live) { (session.harvest_form(&context, &name, state.progress.is_some())) }
        @if !state.status.runs.is_empty() {
            h2 { "Last runs" }
            (table("Last runs", &["Started", "Outcome", "Added", "Updated", "Unchanged", "Deleted", "Rejected"], runs))
        }
        @if session.is_some() && !state.status.notices.is_empty() {
            h2 { "Warnings of the last run" }
            ul { @for notice in &state.status.notices { li { (notice) } } }
        }
        @if state.status.missing.count > 0 { (missing_records(&state.status.missing, session.is_some())) }
        @if !lacking.is_empty() {
            h2 { "What records lack for INSPIRE" }
            ul { @for element in &lacking {
                li { "No " (element.value) ": " a href={ (row.search(&context)) "&lacks=" (encode_component(&element.value)) "&fold=false" } rel="nofollow" { (counted(element.count, "record")) } }
            } }
        }
        @for (severity, heading) in [(Severity::Rejected, "Rejected records"), (Severity::Warning, "Warnings")] {
            @let all: Vec<_> = findings.iter().filter(|finding| finding.severity == severity).collect();
            @if !all.is_empty() {
                h2 { (heading) " (" (number(all.len() as u64)) ")" }
                (table(heading, &["Item", "Record", "Cause"], html! {
                    @for finding in all.iter().take(FINDINGS_SHOWN) { tr.prose { td { (finding.item) } td { (finding.identifier.as_deref().unwrap_or_default()) } td { (finding.message) } } }
                }))
                @if all.len() > FINDINGS_SHOWN { p.quiet { "These are the first " (FINDINGS_SHOWN) "; the admin API lists all." } }
            }
        }
        @if session.is_none() && context.site.admin.is_some() { p.quiet { a href={ (context.base) (PATH) "#admin" } { "Sign in" } " to harvest now and to see rejected records." } }
    };
    Ok(context.sources_page(StatusCode::OK, &name, content))
}
