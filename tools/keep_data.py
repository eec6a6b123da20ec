"""Keeps a catalogue of sample data in the binary's data format, for later versions to open in a test."""

import argparse
import functools
import http.server
import json
import re
import shutil
import subprocess
import tempfile
import threading
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
DELETED = "pacific-chlorophyll.xml"


def identifier(text: str) -> str:
    found = re.search(r"fileIdentifier>\s*<gco:CharacterString>([^<]+)", text)
    if not found:
        raise SystemExit("a sample record has no identifier")
    return found[1]


def keep(binary: Path, work: Path) -> Path:
    def run(*arguments: str) -> str:
        return subprocess.check_output([binary, *arguments], cwd=work, text=True)

    files = Path(shutil.copytree(PROJECT / "broker/demo/iso19139", work / "files"))
    (files / "unreadable.xml").write_text("<html>Sample of a page that is no record</html>")
    # Over HTTP, so that the catalogue names no path of the machine that made it.
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=files)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        run("add", f"http://127.0.0.1:{server.server_port}/", "--name", "sample", "--type", "waf")
        run("harvest")
        deleted = identifier((files / DELETED).read_text())
        (files / DELETED).unlink()
        run("harvest")
        server.shutdown()
    run("backup", "kept")
    source = json.loads(run("status", "--json"))["sources"][0]
    texts = [path.read_text() for path in sorted(files.iterdir()) if path.name != "unreadable.xml"]
    expected = {
        "about": "Sample data",
        "source": {key: source[key] for key in ("name", "records", "last_success", "runs", "rejected")},
        "deleted": deleted,
        "originals": {identifier(text): text[text.index("<gmd:MD_Metadata") :].strip() for text in texts},
    }
    (work / "kept/expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    return work / "kept"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    with tempfile.TemporaryDirectory() as work:
        kept = keep(parser.parse_args().binary.resolve(), Path(work))
        number = int.from_bytes((kept / "catalogue.sqlite").read_bytes()[60:64], "big")
        # It fails if the folder is there: what a release wrote must never be made again.
        shutil.copytree(kept, PROJECT / f"tests/data/format-{number}")


if __name__ == "__main__":
    main()
