"""A real nginx, which lists a folder unless it is told otherwise."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from support import prerequisites, processes

CONFIG = """
daemon off;
user {user};
pid nginx.pid;
error_log stderr;
events {{}}
http {{
    types {{ application/xml xml; }}
    log_format brief '$status $uri';
    access_log access.log brief;
    client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
    uwsgi_temp_path temp; scgi_temp_path temp;
    server {{ listen 127.0.0.1:{port}; {site} }}
}}
"""


@dataclass(frozen=True)
class Nginx:
    url: str
    root: Path

    def answers(self) -> list[tuple[int, str]]:
        """The status and path of every request so far."""
        lines = (self.root.parent / "access.log").read_text().splitlines()
        return [(int(line[:3]), line[4:]) for line in lines]


@contextmanager
def serve(folder: Path, site: str = "root www; autoindex on;", port: int = 0) -> Iterator[Nginx]:
    port = port or processes.free_port()
    (folder / "www").mkdir()
    # Started by root, the workers would be `nobody`, who cannot enter pytest's folders.
    (folder / "nginx.conf").write_text(CONFIG.format(user=getpass.getuser(), port=port, site=site + "\n"))
    command = [prerequisites.program("nginx"), "-p", str(folder), "-c", "nginx.conf", "-e", "stderr"]
    with processes.server(command, port, folder) as (url, _):
        yield Nginx(url, folder / "www")
