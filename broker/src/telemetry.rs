//! Logs, and OpenTelemetry metrics in Prometheus's format.

use std::io::IsTerminal;
use std::sync::LazyLock;
use std::time::Duration;

use isobroker_model::seams::{Counts, Outcome, RunReport, SourceStatus};
use opentelemetry::KeyValue;
use opentelemetry::metrics::{Counter, Gauge, Histogram, MeterProvider};
use opentelemetry_sdk::metrics::SdkMeterProvider;
use tracing_subscriber::EnvFilter;

const SECONDS: [f64; 12] = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0, 30.0];

/// Logs to standard error. `ISOBROKER_LOG` overrides the filter.
pub(crate) fn start_logging(default_filter: &str) {
    let filter = EnvFilter::try_from_env("ISOBROKER_LOG").unwrap_or_else(|_| EnvFilter::new(default_filter));
    let logger =
        tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).with_target(false);
    // A program that embeds us may have set up its own.
    let _ = logger.with_ansi(std::io::stderr().is_terminal()).try_init();
}

struct Metrics {
    registry: prometheus::Registry,
    _provider: SdkMeterProvider,
    requests: Histogram<f64>,
    runs: Counter<u64>,
    harvested: Counter<u64>,
    records: Gauge<u64>,
    last_success: Gauge<i64>,
}

static METRICS: LazyLock<Metrics> = LazyLock::new(|| {
    let registry = prometheus::Registry::new();
    let resource = opentelemetry_sdk::Resource::builder().with_service_name("isobroker").build();
    let builder = SdkMeterProvider::builder().with_resource(resource);
    let provider = match opentelemetry_prometheus::exporter().with_registry(registry.clone()).build() {
        Ok(exporter) => builder.with_reader(exporter).build(),
        Err(error) => {
            tracing::error!("metrics are off: {error}");
            builder.build()
        }
    };
    let meter = provider.meter("isobroker");
    Metrics {
        requests: meter
            .f64_histogram("http.server.request.duration")
            .with_unit("s")
            .with_description("Time to answer a request")
            .with_boundaries(SECONDS.into())
            .build(),
        runs: meter.u64_counter("isobroker.harvest.runs").with_description("Harvests, by outcome").build(),
        harvested: meter
            .u64_counter("isobroker.harvest.records")
            .with_description("Harvested records, by result")
            .build(),
        records: meter
            .u64_gauge("isobroker.source.records")
            .with_description("Records held of a source")
            .build(),
        last_success: meter
            .i64_gauge("isobroker.source.last_success")
            .with_unit("s")
            .with_description("Unix time of the last good harvest")
            .build(),
        registry,
        _provider: provider,
    }
});

pub(crate) fn record_request(route: String, status: u16, elapsed: Duration) {
    let labels =
        [KeyValue::new("http.route", route), KeyValue::new("http.response.status_code", i64::from(status))];
    METRICS.requests.record(elapsed.as_secs_f64(), &labels);
}

pub(crate) fn record_harvest(source: &str, report: &RunReport) {
    let labels = |key: &'static str, value: &'static str| {
        [KeyValue::new("source", source.to_owned()), KeyValue::new(key, value)]
    };
    METRICS.runs.add(1, &labels("outcome", outcome_name(report.outcome)));
    let Counts { added, updated, unchanged, deleted, failed } = report.counts;
    for (result, count) in [
        ("added", added),
        ("updated", updated),
        ("unchanged", unchanged),
        ("deleted", deleted),
        ("failed", failed),
    ] {
        METRICS.harvested.add(count, &labels("result", result));
    }
}

pub(crate) fn outcome_name(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Running => "running",
        Outcome::Succeeded => "succeeded",
        Outcome::Interrupted => "interrupted",
        _ => "failed",
    }
}

/// Every metric, in Prometheus's text format.
pub(crate) fn render(sources: &[SourceStatus]) -> Result<String, prometheus::Error> {
    for status in sources {
        let labels = [KeyValue::new("source", status.source.name.clone())];
        METRICS.records.record(status.records, &labels);
        METRICS.last_success.record(status.last_success.map_or(0, jiff::Timestamp::as_second), &labels);
    }
    prometheus::TextEncoder::new().encode_to_string(&METRICS.registry.gather())
}
