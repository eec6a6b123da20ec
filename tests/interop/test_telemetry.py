"""Traces and metrics, as OpenTelemetry's own protocol definitions and Prometheus's own parser read them."""

from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler

import pytest
import requests
from opentelemetry.proto.collector.metrics.v1.metrics_service_pb2 import ExportMetricsServiceRequest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest
from prometheus_client.parser import text_string_to_metric_families

from support import processes
from support.broker import Broker

RECORD = b"<csw:Record><dc:identifier>a</dc:identifier><dc:title>Sample</dc:title></csw:Record>"
TRACE, PARENT = "0af7651916cd43dd8448eb211c80319c", "b7ad6b7169203331"


class Receiver(BaseHTTPRequestHandler):
    """An OTLP receiver by POST, and a source by GET."""

    url: str
    bodies: list[tuple[str, bytes]]
    contexts: list[str]

    def do_POST(self) -> None:
        self.bodies.append((self.path, self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(200)
        self.end_headers()

    def do_GET(self) -> None:
        self.contexts.append(self.headers["traceparent"])
        self.send_response(200)
        self.end_headers()
        self.wfile.write(RECORD)


@pytest.fixture
def receiver() -> Iterator[type[Receiver]]:
    Receiver.bodies, Receiver.contexts = [], []
    with processes.in_thread(Receiver) as Receiver.url:
        yield Receiver


def test_traces_and_metrics_arrive_and_context_is_passed_on(broker: Broker, receiver: type[Receiver]) -> None:
    broker.configure("remote", f"{receiver.url}/a.xml?token=sample-secret", type="waf")
    with broker.serve(OTEL_EXPORTER_OTLP_ENDPOINT=receiver.url) as url:
        broker.wait_for_harvests(1)
        requests.get(f"{url}/opensearch?q=private", headers={"traceparent": f"00-{TRACE}-{PARENT}-01"})
        scraped = {it.name: it for it in text_string_to_metric_families(requests.get(f"{url}/metrics").text)}
    assert scraped["isobroker_source_records"].samples[0].value == 1
    assert scraped["http_server_request_duration_seconds"].type == "histogram"

    assert not any(b"sample-secret" in body or b"private" in body for _, body in receiver.bodies)
    traces = [
        ExportTraceServiceRequest.FromString(body) for path, body in receiver.bodies if "traces" in path
    ]
    resources = [resource for trace in traces for resource in trace.resource_spans]
    assert {it.key: it.value.string_value for it in resources[0].resource.attributes}[
        "service.name"
    ] == "isobroker"
    spans = {span.name: span for it in resources for scope in it.scope_spans for span in scope.spans}
    request, harvest, fetch = spans["GET /opensearch"], spans["harvest"], spans["fetch"]
    assert (request.trace_id.hex(), request.parent_span_id.hex()) == (TRACE, PARENT)
    assert fetch.parent_span_id == harvest.span_id
    assert receiver.contexts[-1] == f"00-{harvest.trace_id.hex()}-{fetch.span_id.hex()}-01"

    last = ExportMetricsServiceRequest.FromString(
        [body for path, body in receiver.bodies if "metrics" in path][-1]
    )
    metrics = {metric.name: metric for metric in last.resource_metrics[0].scope_metrics[0].metrics}
    assert metrics["isobroker.source.records"].gauge.data_points[0].as_int == 1
    assert sum(point.count for point in metrics["http.server.request.duration"].histogram.data_points) >= 2


def test_a_receiver_that_is_down_does_no_harm(broker: Broker) -> None:
    with broker.serve(
        "--demo", OTEL_EXPORTER_OTLP_ENDPOINT=f"http://127.0.0.1:{processes.free_port()}"
    ) as url:
        assert all(requests.get(f"{url}/opensearch").ok for _ in range(20))
