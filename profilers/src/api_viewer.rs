//! Serves Swagger UI, which is embedded in the binary.

use std::sync::Arc;

use axum::Router;
use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use maud::{DOCTYPE, html};

use crate::http::reply;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self'";
const START: &str =
    "SwaggerUIBundle({ url: document.body.dataset.description, dom_id: '#viewer', validatorUrl: null });\n";

pub(crate) fn routes() -> Router {
    Router::new().route("/api-viewer/{file}", get(file))
}

async fn file(Path(name): Path<String>) -> Response {
    let cache_control = [(header::CACHE_CONTROL, "max-age=86400")];
    let bundled = || utoipa_swagger_ui::serve(&name, Arc::default()).ok().flatten();
    match name.as_str() {
        "start.js" => {
            (cache_control, reply(StatusCode::OK, "text/javascript", START.to_owned())).into_response()
        }
        "swagger-ui.css" | "swagger-ui-bundle.js" if let Some(file) = bundled() => (
            cache_control,
            [(header::CONTENT_TYPE, format!("{}; charset=UTF-8", file.content_type))],
            file.bytes,
        )
            .into_response(),
        _ => StatusCode::NOT_FOUND.into_response(),
    }
}

/// The page that shows the OpenAPI document at a path.
pub(crate) fn page(base: &str, title: &str, path: &str) -> Response {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                link rel="icon" href="data:,";
                link rel="stylesheet" href={ (base) "/api-viewer/swagger-ui.css" };
            }
            body data-description={ (base) (path) } {
                main #viewer { noscript { a href={ (base) (path) } { "The OpenAPI description" } } }
                script src={ (base) "/api-viewer/swagger-ui-bundle.js" } {}
                script src={ (base) "/api-viewer/start.js" } {}
            }
        }
    };
    ([(header::CONTENT_SECURITY_POLICY, POLICY)], reply(StatusCode::OK, "text/html", page.into_string()))
        .into_response()
}
