"""Keeps a catalogue of sample data in the binary's cluster format, for later versions to open in a test."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
sys.path.append(str(PROJECT / "tests/cluster"))
import nodes  # noqa: E402


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary.resolve()
    sample = max((PROJECT / "tests/data").glob("format-*"), key=lambda it: int(it.name.split("-")[1]))
    with tempfile.TemporaryDirectory() as work, nodes.cluster(Path(work), 1) as (node,):
        Path(work, "isobroker.toml").write_text(
            f'[cluster]\nurls = "{node.url}"\n[reconcile]\nenabled = false\n'
        )
        shutil.copy(sample / "catalogue.sqlite", work)
        subprocess.run([binary, "restore", "."], cwd=work, check=True)
        node.ask("/_refresh", "POST")
        hits = node.ask("/isobroker-*/_search?size=1000")["hits"]["hits"]
    documents = sorted((hit["_index"].split("-")[1], hit["_id"], hit["_source"]) for hit in hits)
    number = next(document["state"]["format"] for _, name, document in documents if name == "head")
    kept = {
        "about": "Sample data",
        "expected": json.loads((sample / "expected.json").read_text()),
        "documents": documents,
    }
    # It fails if the file is there: what a release wrote must never be made again.
    with (PROJECT / f"tests/data/cluster-{number}.json").open("x") as file:
        file.write(json.dumps(kept) + "\n")


if __name__ == "__main__":
    main()
