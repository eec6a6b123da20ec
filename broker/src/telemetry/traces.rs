//! Spans, and the W3C trace context of incoming and outgoing requests. Every span has the target `isobroker::trace`.

use std::collections::HashMap;

use axum::extract::Request;
use opentelemetry::propagation::TextMapPropagator;
use opentelemetry::trace::TracerProvider;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::SdkTracerProvider;
use tracing::{Level, Span, Subscriber};
use tracing_opentelemetry::OpenTelemetrySpanExt;
use tracing_subscriber::Layer;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::registry::LookupSpan;

pub(super) fn layer<S: Subscriber + for<'a> LookupSpan<'a>>(
    provider: &SdkTracerProvider,
) -> impl Layer<S> + use<S> {
    let layer = tracing_opentelemetry::layer().with_tracer(provider.tracer("isobroker")).with_location(false);
    layer.with_filter(Targets::new().with_target("isobroker::trace", Level::INFO))
}

/// The span of an incoming request. The query is left out, because it reveals what a user searches for.
pub(crate) fn request_span(request: &Request, route: &str) -> Span {
    let span = tracing::info_span!(
        target: "isobroker::trace",
        "request",
        otel.name = format!("{} {route}", request.method()),
        otel.kind = "server",
        otel.status_code = tracing::field::Empty,
        http.request.method = %request.method(),
        http.route = route,
        url.path = request.uri().path(),
        http.response.status_code = tracing::field::Empty,
    );
    if !span.is_disabled() {
        let header =
            |name: &str| Some((name.to_owned(), request.headers().get(name)?.to_str().ok()?.to_owned()));
        let carrier: HashMap<_, _> = ["traceparent", "tracestate"].into_iter().filter_map(header).collect();
        // It fails only if no layer exports the span.
        let _ = span.set_parent(TraceContextPropagator::new().extract(&carrier));
    }
    span
}

/// The headers that make a source's spans children of the current one.
pub(crate) fn outgoing_context() -> Vec<(String, String)> {
    let mut carrier = HashMap::<String, String>::new();
    TraceContextPropagator::new().inject_context(&Span::current().context(), &mut carrier);
    carrier.into_iter().filter(|(_, value)| !value.is_empty()).collect()
}
