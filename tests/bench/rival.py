"""pycsw at its best: on PostgreSQL with PostGIS and its full-text index, behind several gunicorn workers."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CORES = os.cpu_count() or 2
WORKERS = CORES + 1
REQUIREMENTS = Path(__file__).resolve().parents[1] / "interop/requirements-pycsw.txt"
DRIVER = "psycopg2-binary"
# Not waiting for the disk at each record's commit is in pycsw's favour.
POSTGRES_SETTINGS = (
    "-c listen_addresses= -c shared_buffers=2GB -c work_mem=64MB -c max_wal_size=4GB"
    " -c synchronous_commit=off -c random_page_cost=1.1 -c jit=off"
)
CONFIG = """
[server]
home={folder}
url=http://127.0.0.1/csw
mimetype=application/xml; charset=UTF-8
encoding=UTF-8
language=en-US
maxrecords=1000
profiles=apiso
[manager]
transactions=false
[metadata:main]
identification_title=Benchmark
[repository]
database=postgresql:///postgres?host={folder}/postgres&user=postgres
table=records
[metadata:inspire]
enabled=false
"""


def quietly(*command: str | Path, **options: Any) -> str:
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode:
        raise SystemExit(f"{command[0]} failed: {done.stdout}{done.stderr}")
    return str(done.stdout).strip()


@dataclass(frozen=True)
class Pycsw:
    folder: Path
    tools: Path

    def postgres(self, program: str, *arguments: str | Path) -> str:
        found = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{program}")) or [Path(program)]
        # PostgreSQL refuses to run as root.
        return quietly(found[-1], *arguments, cwd="/", user="postgres" if os.geteuid() == 0 else None)

    def sql(self, statement: str) -> str:
        return self.postgres("psql", "-h", self.folder / "postgres", "-U", "postgres", "-Atc", statement)

    def admin(self, *arguments: str | Path) -> None:
        quietly(self.tools / "pycsw-admin.py", "-f", self.folder / "pycsw.cfg", "-c", *arguments)

    def versions(self) -> str:
        own = quietly(self.tools / "python", "-c", "import pycsw; print(pycsw.__version__)")
        database, postgis = (
            self.sql("SHOW server_version").split()[0],
            self.sql("SELECT postgis_lib_version()"),
        )
        return f"pycsw {own}, PostgreSQL {database}, PostGIS {postgis}, {WORKERS} gunicorn workers"

    def load(self, records: Path) -> float:
        """With one loader for each core. Returns the seconds until the records can be searched."""
        shares = [self.folder / f"share-{number}" for number in range(CORES)]
        for number, part in enumerate(sorted(path for path in records.iterdir() if path.is_dir())):
            shutil.copytree(part, shares[number % CORES] / part.name, copy_function=os.link)
        started = time.perf_counter()
        with ThreadPoolExecutor(CORES) as pool:
            list(pool.map(lambda it: self.admin("load_records", "-r", "-p", it), filter(Path.exists, shares)))
        seconds = time.perf_counter() - started
        # Not timed: it makes the queries faster, and they work without it.
        self.sql("VACUUM ANALYZE records")
        self.sql("CHECKPOINT")
        return seconds

    def disk_megabytes(self) -> float:
        return int(self.sql("SELECT pg_total_relation_size('records')")) / 2**20

    @contextmanager
    def serving(self) -> Iterator[tuple[int, int]]:
        """Yields the port, and the id of gunicorn's first process."""
        environment = {**os.environ, "PYCSW_CONFIG": str(self.folder / "pycsw.cfg"), "HOME": str(self.folder)}
        with socket.create_server(("127.0.0.1", 0)) as door, (self.folder / "log").open("w") as log:
            command = [str(self.tools / "gunicorn"), f"--workers={WORKERS}", f"--bind=fd://{door.fileno()}"]
            command += ["--timeout=300", "pycsw.wsgi:application"]
            with subprocess.Popen(
                command, env=environment, pass_fds=[door.fileno()], stdout=log, stderr=log
            ) as process:
                try:
                    yield door.getsockname()[1], process.pid
                finally:
                    process.terminate()


@contextmanager
def empty(work: Path) -> Iterator[Pycsw]:
    """Installs pycsw below the folder, and starts a database of its own, which no network reaches."""
    pycsw, data = Pycsw(work / "pycsw", work / "pycsw-venv/bin"), work / "pycsw/postgres"
    if not (pycsw.tools / "pip").exists():
        quietly(sys.executable, "-m", "venv", pycsw.tools.parent)
    quietly(pycsw.tools / "pip", "install", "--requirement", REQUIREMENTS, DRIVER)
    shutil.rmtree(pycsw.folder, ignore_errors=True)
    data.mkdir(parents=True)
    if os.geteuid() == 0:
        shutil.chown(data, "postgres")
    (pycsw.folder / "pycsw.cfg").write_text(CONFIG.format(folder=pycsw.folder))
    pycsw.postgres("initdb", "--username=postgres", "--encoding=UTF8", "--locale=C", "--no-sync", data)
    pycsw.postgres("pg_ctl", "start", "-D", data, "-l", data / "log", "-o", f"{POSTGRES_SETTINGS} -k {data}")
    try:
        pycsw.sql("CREATE EXTENSION postgis")
        pycsw.admin("setup_db")
        yield pycsw
    finally:
        pycsw.postgres("pg_ctl", "stop", "-D", data, "-m", "immediate")
        shutil.rmtree(pycsw.folder)
