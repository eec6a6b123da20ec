//! Content negotiation, by RFC 9110.

use std::sync::LazyLock;

use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::Response;
use isobroker_model::formats::{Format, Interface};

use crate::http::refusal;

/// A media type, the name that asks for it in a `format` parameter, and what it stands for.
pub(crate) type Offer<T> = (&'static str, &'static str, T);

/// The syntaxes of RDF.
pub(crate) static RDF: LazyLock<Vec<Offer<Format>>> = LazyLock::new(|| {
    Interface::LinkedData.offers().iter().map(|offer| (offer.media_type, offer.name, offer.format)).collect()
});

/// How much the client wants a media type, from 0 to 1, and how exactly it named it.
pub(crate) fn quality(request: &HeaderMap, media_type: &str) -> (f32, usize) {
    let accepted = request.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let ranges: Vec<_> =
        accepted.flat_map(|list| list.split(',')).filter(|range| !range.trim().is_empty()).collect();
    let matching = ranges.iter().filter_map(|range| {
        let mut parts = range.split(';').map(str::trim);
        let name = parts.next()?.to_ascii_lowercase();
        let exactness = match name.strip_suffix('*') {
            Some("*/" | "") => 0,
            Some(main) if media_type.starts_with(main) => 1,
            _ if name == media_type => 2,
            _ => return None,
        };
        let weight =
            parts.find_map(|part| part.strip_prefix("q=").or(part.strip_prefix("Q="))?.parse::<f32>().ok());
        Some((weight.filter(|weight| (0.0..=1.0).contains(weight)).unwrap_or(1.0), exactness))
    });
    matching.max_by_key(|(_, exactness)| *exactness).unwrap_or((if ranges.is_empty() { 1.0 } else { 0.0 }, 0))
}

/// The offer that `format` names, else the one that the client wants most; of equals, the first.
pub(crate) fn choose<T: Copy>(
    request: &HeaderMap,
    format: Option<&str>,
    offers: &[Offer<T>],
) -> Result<Offer<T>, Box<Response>> {
    let found = match format {
        Some(wanted) => offers.iter().find(|(media_type, name, _)| {
            name.eq_ignore_ascii_case(wanted) || media_type.eq_ignore_ascii_case(&wanted.replace(' ', "+"))
        }),
        None => {
            let weighed = offers
                .iter()
                .map(|offer| (quality(request, offer.0), offer))
                .filter(|((weight, _), _)| *weight > 0.0);
            weighed.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, offer)| offer)
        }
    };
    found.copied().ok_or_else(|| {
        let known: Vec<_> =
            offers.iter().map(|(media_type, name, _)| format!("{name} ({media_type})")).collect();
        let status = if format.is_some() { StatusCode::BAD_REQUEST } else { StatusCode::NOT_ACCEPTABLE };
        Box::new(varying(refusal(status, format_args!("format: this is served as {}", known.join(", ")))))
    })
}

/// Tells caches that the reply was negotiated.
pub(crate) fn varying(mut response: Response) -> Response {
    response.headers_mut().append(header::VARY, HeaderValue::from_static("Accept"));
    response
}
