//! Serves the style sheet, the scripts and the world outline, which are embedded in the binary.

use std::sync::LazyLock;

use axum::Router;
use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

macro_rules! files {
    ($($name:literal $media_type:literal),* $(,)?) => {
        &[$(($name, concat!($media_type, "; charset=UTF-8"), include_str!(concat!("../../assets/", $name)))),*]
    };
}

const FILES: &[(&str, &str, &str)] = files![
    "style.css" "text/css",
    "portal.js" "text/javascript",
    "map.js" "text/javascript",
    "tiles.js" "text/javascript",
    "suggestions.js" "text/javascript",
    "histogram.js" "text/javascript",
    "world.svg" "image/svg+xml",
    "icon.svg" "image/svg+xml",
];

/// A hash of the assets. It is part of every asset URL, so browsers can cache the files permanently.
static VERSION: LazyLock<String> = LazyLock::new(|| {
    let hash =
        FILES.iter().fold(0, |seed, (.., text)| xxhash_rust::xxh3::xxh3_64_with_seed(text.as_bytes(), seed));
    format!("{:08x}", hash as u32)
});

pub(super) fn path(name: &str) -> String {
    format!("/assets/{}/{name}", *VERSION)
}

pub(crate) fn routes() -> Router {
    Router::new().route("/assets/{version}/{name}", get(file))
}

async fn file(Path((version, name)): Path<(String, String)>) -> Response {
    let Some((_, media_type, text)) = FILES.iter().find(|(known, ..)| *known == name) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let cache_control = if version == *VERSION { "max-age=31536000, immutable" } else { "no-cache" };
    ([(header::CONTENT_TYPE, *media_type), (header::CACHE_CONTROL, cache_control)], *text).into_response()
}
