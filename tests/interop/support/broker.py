"""Drives the binary as a user does, in a folder of its own."""

import json
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from support import processes


@dataclass(frozen=True)
class Run:
    """A source's last harvest."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    deleted: int = 0
    failed: int = 0
    outcome: str = "succeeded"


@dataclass(frozen=True)
class Broker:
    binary: Path
    folder: Path
    variables: dict[str, str] = field(default_factory=dict)

    def run(self, *args: str | Path, check: bool = True) -> subprocess.CompletedProcess[str]:
        done = subprocess.run(
            [self.binary, *args],
            cwd=self.folder,
            env=_environment() | self.variables,
            capture_output=True,
            encoding="utf-8",
            timeout=processes.PATIENCE,
        )
        # 1 says that a source or a file failed; any other code is never a test's subject here.
        assert done.returncode in ((0,) if check else (0, 1)), done.stderr
        return done

    def configure(self, name: str, url: str | Path, **settings: object) -> None:
        """Appends a source to the config, without trying it as `add` does."""
        values = {"name": name, "url": str(url), **settings}
        with (self.folder / "isobroker.toml").open("a") as config:
            config.write("[[source]]\n")
            config.writelines(f"{key} = {json.dumps(value)}\n" for key, value in values.items())

    def sources(self) -> dict[str, Any]:
        """The sources of `status --json`, by name."""
        status = json.loads(self.run("status", "--json").stdout)
        return {source["name"]: source for source in status["sources"]}

    def harvest(self, *args: str) -> dict[str, Run]:
        self.run("harvest", *args, check=False)
        return {name: last_run(source) for name, source in self.sources().items() if source["runs"]}

    def export(self, to: str) -> str:
        return self.run("export", "--to", to).stdout

    @contextmanager
    def process(self, *args: str | Path, **variables: str) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
        """Yields the base URL and the process as soon as the server listens."""
        port = processes.free_port()
        command = [self.binary, "serve", "--listen", f"127.0.0.1:{port}", *args]
        with processes.server(
            command, port, self.folder, _environment() | self.variables | variables
        ) as started:
            yield started

    @contextmanager
    def serve(self, *args: str | Path, **variables: str) -> Iterator[str]:
        with self.process(*args, **variables) as (url, _):
            yield url

    def wait_for_harvests(self, count: int) -> None:
        """Waits until a running server has harvested that many sources."""

        def finished() -> bool:
            # Until the server has made its catalogue, there is no status.
            report = self.run("status", "--json", check=False).stdout
            sources = json.loads(report)["sources"] if report else []
            return sum(any(run["finished"] for run in source["runs"]) for source in sources) >= count

        processes.wait_for("the first harvest", finished)


def last_run(source: dict[str, Any]) -> Run:
    run = source["runs"][0]
    return Run(**{name: run[name] for name in Run.__dataclass_fields__})


def _environment() -> dict[str, str]:
    """Without the caller's own broker settings, and without a proxy in the way of loopback."""
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("ISOBROKER_", "OTEL_")) and not name.lower().endswith("_proxy")
    }
