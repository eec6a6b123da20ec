"""Runs the binary under measurement."""

import http.client
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

WORK = Path(tempfile.gettempdir()) / "isobroker-bench"


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_megabytes: float
    output: str


def run(binary: Path, folder: Path, *arguments: str) -> Cost:
    started = time.perf_counter()
    with subprocess.Popen(
        [binary, *arguments], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"isobroker {' '.join(arguments)} failed: {output}")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / 1024, output)


@dataclass(frozen=True)
class Server:
    pid: int
    port: int

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)

    def resident_megabytes(self) -> float:
        return int(Path(f"/proc/{self.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20

    def heap_megabytes(self) -> float:
        """What is resident, without the pages of mapped files, which the system can take back."""
        _, resident, shared = map(int, Path(f"/proc/{self.pid}/statm").read_text().split()[:3])
        return (resident - shared) * os.sysconf("SC_PAGESIZE") / 2**20


@contextmanager
def serving(binary: Path, folder: Path, config: Path = Path(os.devnull)) -> Iterator[Server]:
    """Serves the folder's data without its own config, so that no harvest runs beside the queries."""
    command = [str(binary), "serve", "--listen", "127.0.0.1:0", "--config", str(config), "--data-dir", "data"]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            address = re.search(r"127\.0\.0\.1:(\d+)", process.stdout.readline() if process.stdout else "")
            if not address:
                raise SystemExit("isobroker serve did not start")
            yield Server(process.pid, int(address[1]))
        finally:
            process.terminate()
