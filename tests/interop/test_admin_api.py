"""The admin API against its own OpenAPI description."""

from collections.abc import Callable

import jsonschema
import requests
from openapi_spec_validator import validate

from support.broker import Broker


def test_the_description_is_valid_and_every_reply_fits_it(new_broker: Callable[[], Broker]) -> None:
    with new_broker().serve("--demo") as upstream, new_broker().serve(ISOBROKER_ADMIN_TOKEN="sample") as url:
        description = requests.get(f"{url}/admin/openapi.json").json()
        validate(description)
        seen = set()

        def call(method: str, path: str, body: object = None, name: str = "up") -> int:
            address = url + path.format(name=name)
            reply = requests.request(method, address, json=body, headers={"Authorization": "Bearer sample"})
            operation = description["paths"][path][method]
            schema = operation["responses"][str(reply.status_code)]["content"]["application/json"]["schema"]
            jsonschema.validate(reply.json(), {**schema, "components": description["components"]})
            seen.add(operation["operationId"])
            return reply.status_code

        assert call("post", "/admin/sources", {"url": f"{upstream}/csw", "name": "up"}) == 201
        assert call("post", "/admin/sources", {"url": f"{upstream}/nothing"}) == 422
        for method in ("post", "delete"):
            assert call(method, "/admin/sources/{name}/harvest") in (200, 202, 409)
        for path in ("", "/{name}", "/{name}/runs", "/{name}/rejected", "/{name}/warnings"):
            assert call("get", f"/admin/sources{path}") == 200
        assert call("get", "/admin/sources/{name}", name="other") == 404
        assert call("post", "/admin/reload") == call("delete", "/admin/sources/{name}") == 200
    operations = [
        it for path in description["paths"].values() for it in path.values() if isinstance(it, dict)
    ]
    assert seen == {operation["operationId"] for operation in operations}
