//! The exporters, which use OTLP over HTTP and take their settings from the `OTEL_*` variables.

use isobroker_model::seams::Cause;
use opentelemetry::KeyValue;
use opentelemetry_otlp::{MetricExporter, SpanExporter, WithHttpConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::trace::SdkTracerProvider;

const TIMEOUT: std::time::Duration = std::time::Duration::from_secs(10);

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().map(|value| value.trim().to_lowercase()).filter(|value| !value.is_empty())
}

/// `None` unless a receiver is named for the signal, `TRACES` or `METRICS`.
fn client(signal: &str) -> Result<Option<reqwest::blocking::Client>, Cause> {
    let setting = |name: &str| {
        variable(&format!("OTEL_EXPORTER_OTLP_{signal}_{name}"))
            .or_else(|| variable(&format!("OTEL_EXPORTER_OTLP_{name}")))
    };
    let is_off = variable("OTEL_SDK_DISABLED").as_deref() == Some("true")
        || variable(&format!("OTEL_{signal}_EXPORTER")).as_deref() == Some("none");
    if is_off || setting("ENDPOINT").is_none() {
        return Ok(None);
    }
    if let Some(other) = setting("PROTOCOL").filter(|protocol| protocol != "http/protobuf") {
        return Err(format!(
            "the OTLP protocol `{other}` is not supported; use http/protobuf, usually on port 4318"
        )
        .into());
    }
    isobroker_accessors::install_cryptography();
    let builder = || reqwest::blocking::Client::builder().timeout(TIMEOUT);
    Ok(Some(builder().build().or_else(|_| builder().tls_certs_only([]).build())?))
}

pub(super) fn resource() -> Resource {
    let builder =
        Resource::builder().with_attribute(KeyValue::new("service.version", env!("CARGO_PKG_VERSION")));
    let is_named = variable("OTEL_SERVICE_NAME").is_some()
        || variable("OTEL_RESOURCE_ATTRIBUTES")
            .is_some_and(|attributes| attributes.contains("service.name="));
    if is_named { builder } else { builder.with_service_name("isobroker") }.build()
}

pub(super) fn tracer() -> Result<Option<SdkTracerProvider>, Cause> {
    let Some(client) = client("TRACES")? else { return Ok(None) };
    let exporter = SpanExporter::builder().with_http().with_http_client(client).build()?;
    Ok(Some(SdkTracerProvider::builder().with_resource(resource()).with_batch_exporter(exporter).build()))
}

pub(super) fn metric_exporter() -> Result<Option<MetricExporter>, Cause> {
    let Some(client) = client("METRICS")? else { return Ok(None) };
    Ok(Some(MetricExporter::builder().with_http().with_http_client(client).build()?))
}
