//! Content negotiation, by RFC 9110.

use std::sync::LazyLock;

use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::Response;
use isobroker_model::formats::{Format, Interface};

use crate::http::error_response;

/// The specificity of a media range without wildcards.
pub(crate) const EXACT_MATCH: usize = 2;

/// A media type, its name in the `format` parameter, and the value that it selects.
pub(crate) type Offer<T> = (&'static str, &'static str, T);

/// The syntaxes of RDF.
pub(crate) static RDF: LazyLock<Vec<Offer<Format>>> = LazyLock::new(|| {
    Interface::LinkedData.offers().iter().map(|offer| (offer.media_type, offer.name, offer.format)).collect()
});

/// The client's quality value (0 to 1) for a media type, and the specificity of the matching range: 0 for `*/*`, 1 for
/// `type/*` and 2 for an exact match.
pub(crate) fn quality(request: &HeaderMap, media_type: &str) -> (f32, usize) {
    let accepted = request.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let ranges: Vec<_> =
        accepted.flat_map(|list| list.split(',')).filter(|range| !range.trim().is_empty()).collect();
    let matching = ranges.iter().filter_map(|range| {
        let mut parts = range.split(';').map(str::trim);
        let name = parts.next()?.to_ascii_lowercase();
        let specificity = match name.strip_suffix('*') {
            Some("*/" | "") => 0,
            Some(main) if media_type.starts_with(main) => 1,
            _ if name == media_type => EXACT_MATCH,
            _ => return None,
        };
        let weight =
            parts.find_map(|part| part.strip_prefix("q=").or(part.strip_prefix("Q="))?.parse::<f32>().ok());
        Some((weight.filter(|weight| (0.0..=1.0).contains(weight)).unwrap_or(1.0), specificity))
    });
    matching
        .max_by_key(|(_, specificity)| *specificity)
        .unwrap_or((if ranges.is_empty() { 1.0 } else { 0.0 }, 0))
}

/// Selects the offer that `format` names, or else the one that the client prefers. In a tie, the first offer wins.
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
        Box::new(vary_on_accept(error_response(
            status,
            format_args!("format: this is served as {}", known.join(", ")),
        )))
    })
}

/// Adds `Vary: Accept`, so that caches know that the response was negotiated.
pub(crate) fn vary_on_accept(mut response: Response) -> Response {
    response.headers_mut().append(header::VARY, HeaderValue::from_static("Accept"));
    response
}
