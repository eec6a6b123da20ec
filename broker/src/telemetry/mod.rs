//! Logs, traces and metrics.

mod log;
mod metrics;
mod otlp;
mod traces;

pub(crate) use metrics::{outcome_name, record_harvest, record_live, record_request, record_sources, render};
pub(crate) use traces::{outgoing_context, request_span};
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;
use tracing_subscriber::{EnvFilter, Layer};

/// Flushes buffered telemetry when it is dropped. Flushing blocks, so this must outlive the async runtime.
pub(crate) struct Telemetry(Option<opentelemetry_sdk::trace::SdkTracerProvider>);

/// Logs to standard error, and exports by OTLP if the standard variables name a receiver.
pub(crate) fn start(default_filter: &str) -> Telemetry {
    let filter = EnvFilter::try_from_env("ISOBROKER_LOG").unwrap_or_else(|_| EnvFilter::new(default_filter));
    // Spans are for traces; in a log they would cost every request time, and lengthen each line.
    let filter = "isobroker::trace=off".parse().into_iter().fold(filter, EnvFilter::add_directive);
    let logs = tracing_subscriber::fmt::layer().with_ansi(false).with_writer(log::Line::default);
    let logs = if std::env::var("ISOBROKER_LOG_FORMAT")
        .is_ok_and(|format| format.trim().eq_ignore_ascii_case("json"))
    {
        logs.json().flatten_event(true).boxed()
    } else {
        logs.with_target(false).boxed()
    };
    let tracer = otlp::tracer();
    let exported = tracer.as_ref().ok().and_then(Option::as_ref).map(traces::layer);
    // A program that embeds the broker may have installed its own subscriber.
    let _ = tracing_subscriber::registry().with(logs.with_filter(filter)).with(exported).try_init();
    metrics::start();
    Telemetry(tracer.inspect_err(|error| tracing::error!("traces are off: {error}")).ok().flatten())
}

impl Drop for Telemetry {
    fn drop(&mut self) {
        if let Some(Err(error)) = self.0.as_ref().map(|tracer| tracer.shutdown()) {
            tracing::warn!("the last traces were not sent: {error}");
        }
        metrics::stop();
    }
}

/// An HTTP client whose requests carry the context of the current trace.
pub(crate) fn traced_http(limits: isobroker_model::Limits) -> isobroker_accessors::Http {
    isobroker_accessors::Http::new(limits).with_context(outgoing_context)
}
