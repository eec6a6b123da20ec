//! Signing in with the admin token, adding a source, and starting or cancelling a harvest.
//!
//! The cookie holds a signed time, and not the token. Each form holds a second signature, which another
//! site cannot know.

use std::sync::Arc;

use axum::body::Body;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect};
use isobroker_model::seams::{HarvestOptions, NewSource, Operator};
use jiff::Timestamp;
use maud::{Markup, html};
use subtle::ConstantTimeEq;

use super::sources::{self, PATH};
use super::{HandlerResult, RequestContext};
use crate::admin::status_of;
use crate::http::read_body;
use crate::parameters::Parameters;

const COOKIE: &str = "isobroker_admin";
const SESSION_SECONDS: i64 = 8 * 3600;

pub(super) struct Session {
    pub(super) operator: Arc<dyn Operator>,
    form_key: String,
}

impl Session {
    pub(super) fn of(context: &RequestContext) -> Option<Self> {
        let admin = context.site.admin.as_ref()?;
        let cookies = context.headers.get_all(header::COOKIE).iter().filter_map(|value| value.to_str().ok());
        cookies.flat_map(|list| list.split(';')).find_map(|cookie| {
            let (end, signature) = cookie.trim().strip_prefix(COOKIE)?.strip_prefix('=')?.split_once('.')?;
            end.parse().ok().filter(|end: &i64| *end > Timestamp::now().as_second())?;
            let operator = admin.operator_if_signed(&format!("session {end}"), signature)?;
            Some(Self { operator, form_key: admin.signature(&format!("form {end}")) })
        })
    }

    fn form(&self, context: &RequestContext, fields: Markup) -> Markup {
        html! {
            form.row method="post" action=(context.page("").local(PATH)) { input type="hidden" name="key" value=(self.form_key); (fields) }
        }
    }

    pub(super) fn harvest_form(&self, context: &RequestContext, source: &str, is_running: bool) -> Markup {
        self.form(
            context,
            html! {
                input type="hidden" name="name" value=(source);
                @if is_running { button name="do" value="cancel" { "Cancel the harvest" } } @else {
                    button.primary name="do" value="harvest" { "Harvest now" }
                    button name="do" value="harvest-all" { "Read everything again" }
                }
            },
        )
    }
}

/// `typed` is the URL of a source that was rejected. It is shown again in the form.
pub(super) fn panel(context: &RequestContext, session: Option<&Session>, typed: &str) -> Markup {
    html! {
        @if let Some(session) = session {
            h2 #admin { "Add a source" }
            p.quiet { "Paste the address of a catalogue, a service or a web folder. Its type is found out, and a harvest starts." }
            (session.form(context, html! {
                label.grows { "Address" input type="url" name="url" value=(typed) required placeholder="https://example.org/csw"; }
                label { "Name (optional)" input name="name" size="14"; }
                button.primary name="do" value="add" { "Add" }
            }))
            (session.form(context, html! { button name="do" value="sign-out" { "Sign out" } }))
        } @else if context.site.admin.is_some() {
            h2 #admin { "For the operator" }
            form.row method="post" action=(context.page("").local(PATH)) {
                label { "Admin token" input type="password" name="token" required autocomplete="current-password"; }
                button name="do" value="sign-in" { "Sign in" }
            }
        }
    }
}

pub(super) async fn submit(context: RequestContext, body: Body) -> HandlerResult {
    let Some(admin) = &context.site.admin else {
        return Err(context.error_page(
            StatusCode::NOT_FOUND,
            "Not found",
            "Nothing can be changed here, since no admin token is set.",
        ));
    };
    let body = read_body(body, context.site.limits).await;
    let form = Parameters::parse(&body.map_err(|error| {
        context.error_page(error.status(), "The form cannot be read", &error.to_string())
    })?);
    let field = |name| form.get(name).unwrap_or_default();
    let refused =
        async |status, problem: &str| sources::overview(&context, status, Some(problem), field("url")).await;
    let go_to = |path: &str| Redirect::to(&context.page("").local(path));
    let with_cookie = |value: &str, seconds: i64| {
        let secure = if context.base.starts_with("https:") { "; Secure" } else { "" };
        let path = context.page("").local(PATH);
        let cookie =
            format!("{COOKIE}={value}; Path={path}; Max-Age={seconds}; HttpOnly; SameSite=Strict{secure}");
        Ok(([(header::SET_COOKIE, cookie)], go_to(PATH)).into_response())
    };
    if field("do") == "sign-in" {
        if admin.operator(field("token").as_bytes()).is_none() {
            return refused(StatusCode::FORBIDDEN, "That is not the admin token.").await;
        }
        let end = Timestamp::now().as_second() + SESSION_SECONDS;
        return with_cookie(
            &format!("{end}.{}", admin.signature(&format!("session {end}"))),
            SESSION_SECONDS,
        );
    }
    let session =
        Session::of(&context).filter(|it| it.form_key.as_bytes().ct_eq(field("key").as_bytes()).into());
    let Some(Session { operator, .. }) = session else {
        return refused(
            StatusCode::FORBIDDEN,
            "Nothing was changed, since you are not signed in or the form is too old.",
        )
        .await;
    };
    let name = field("name").to_owned();
    let done = match field("do") {
        "sign-out" => return with_cookie("", 0),
        "add" => {
            let mut source = NewSource::default();
            source.url = field("url").to_owned();
            source.name = Some(name);
            operator.add(source).await
        }
        "cancel" => operator.cancel(&name).await.map(|()| name),
        action @ ("harvest" | "harvest-all") => {
            let mut options = HarvestOptions::default();
            options.full = action == "harvest-all";
            operator.start(&name, options).await.map(|()| name)
        }
        _ => return refused(StatusCode::BAD_REQUEST, "The form does not say what to do.").await,
    };
    match done {
        Ok(name) => Ok(go_to(&format!("{PATH}/{name}")).into_response()),
        Err(error) => refused(status_of(&error), &format!("That did not work: {error}.")).await,
    }
}
