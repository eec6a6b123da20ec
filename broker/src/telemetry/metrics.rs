//! OpenTelemetry metrics, which are also served in Prometheus's format.

use std::sync::LazyLock;
use std::time::Duration;

use isobroker_model::seams::{Counts, Outcome, RunReport, SourceStatus};
use jiff::Timestamp;
use opentelemetry::KeyValue;
use opentelemetry::metrics::{Counter, Histogram, Meter, MeterProvider};
use opentelemetry_sdk::metrics::SdkMeterProvider;
use parking_lot::Mutex;

use super::otlp;

const DURATION_BUCKETS: [f64; 12] =
    [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0, 30.0];

/// The sources as they were last seen. Gauges read this, so that a removed source leaves no series behind.
static SOURCES: Mutex<Vec<SourceStatus>> = Mutex::new(Vec::new());

struct Metrics {
    registry: prometheus::Registry,
    provider: SdkMeterProvider,
    requests: Histogram<f64>,
    runs: Counter<u64>,
    harvested: Counter<u64>,
    live: Counter<u64>,
}

fn source_gauge(
    meter: &Meter,
    [name, unit, description]: [&'static str; 3],
    value: fn(&SourceStatus) -> Option<i64>,
) {
    let gauge = meter.i64_observable_gauge(name).with_unit(unit).with_description(description);
    gauge
        .with_callback(move |observer| {
            for status in SOURCES.lock().iter() {
                if let Some(value) = value(status) {
                    observer.observe(value, &[KeyValue::new("source", status.source.name.clone())]);
                }
            }
        })
        .build();
}

fn source_gauges(meter: &Meter) {
    source_gauge(meter, ["isobroker.source.records", "", "Records held of a source"], |it| {
        it.records.try_into().ok()
    });
    source_gauge(
        meter,
        ["isobroker.source.last_success", "s", "Unix time of the last good harvest, or 0"],
        |it| Some(it.last_success.map_or(0, Timestamp::as_second)),
    );
    source_gauge(meter, ["isobroker.source.age", "s", "Time since the last good harvest"], |it| {
        Some(Timestamp::now().duration_since(it.last_success?).as_secs())
    });
    source_gauge(
        meter,
        ["isobroker.source.missing", "", "Records that are no longer listed, and not confirmed as gone"],
        |it| it.missing.count.try_into().ok(),
    );
    source_gauge(
        meter,
        ["isobroker.source.rejected", "", "Records and files that the last harvest could not read"],
        |it| it.runs.iter().find(|run| run.outcome != Outcome::Running)?.counts.failed.try_into().ok(),
    );
    source_gauge(meter, ["isobroker.source.failing", "", "1 if the last harvest that ended failed"], |it| {
        it.runs
            .iter()
            .find(|run| run.outcome != Outcome::Running)
            .map(|run| i64::from(run.outcome == Outcome::Failed))
    });
}

static METRICS: LazyLock<Metrics> = LazyLock::new(|| {
    let registry = prometheus::Registry::new();
    let mut builder = SdkMeterProvider::builder().with_resource(otlp::resource());
    match opentelemetry_prometheus::exporter().with_registry(registry.clone()).build() {
        Ok(exporter) => builder = builder.with_reader(exporter),
        Err(error) => tracing::error!("/metrics is off: {error}"),
    }
    match otlp::metric_exporter() {
        Ok(Some(exporter)) => builder = builder.with_periodic_exporter(exporter),
        Ok(None) => {}
        Err(error) => tracing::error!("metrics are not exported: {error}"),
    }
    let provider = builder.build();
    let meter = provider.meter("isobroker");
    source_gauges(&meter);
    Metrics {
        requests: meter
            .f64_histogram("http.server.request.duration")
            .with_unit("s")
            .with_description("Time to answer a request")
            .with_boundaries(DURATION_BUCKETS.into())
            .build(),
        runs: meter.u64_counter("isobroker.harvest.runs").with_description("Harvests, by outcome").build(),
        harvested: meter
            .u64_counter("isobroker.harvest.records")
            .with_description("Harvested records, by result")
            .build(),
        live: meter
            .u64_counter("isobroker.live.requests")
            .with_description("Questions to live sources, by outcome")
            .build(),
        registry,
        provider,
    }
});

/// The exporter's client blocks, and so cannot be made inside the async runtime.
pub(super) fn start() {
    LazyLock::force(&METRICS);
}

pub(super) fn stop() {
    if let Err(error) = METRICS.provider.shutdown() {
        tracing::warn!("the last metrics were not sent: {error}");
    }
}

pub(crate) fn record_sources(sources: Vec<SourceStatus>) {
    *SOURCES.lock() = sources;
}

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

pub(crate) fn record_live(source: &str, is_answered: bool) {
    let outcome = if is_answered { "answered" } else { "failed" };
    METRICS.live.add(1, &[KeyValue::new("source", source.to_owned()), KeyValue::new("outcome", outcome)]);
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
pub(crate) fn render() -> Result<String, prometheus::Error> {
    prometheus::TextEncoder::new().encode_to_string(&METRICS.registry.gather())
}
