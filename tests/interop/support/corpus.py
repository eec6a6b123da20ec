"""The ISO corpus as a whole: served, and converted."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from support.broker import Broker

ISO_FOLDERS = ("iso", "iso19115-3")


@dataclass(frozen=True)
class Served:
    broker: Broker
    url: str

    @property
    def csw(self) -> str:
        return f"{self.url}/csw"


@dataclass(frozen=True)
class Converted:
    """What became of each file, by its path below the corpus."""

    written: dict[str, Path]
    refused: set[str]


def iso_files(corpus: Path) -> list[str]:
    paths = (path for folder in ISO_FOLDERS for path in (corpus / folder).rglob("*") if path.is_file())
    return sorted(path.relative_to(corpus).as_posix() for path in paths)


def convert(broker: Broker, corpus: Path, to: str) -> Converted:
    # An output is named after its input's stem, and stems repeat across the corpus.
    numbered = {f"{number}.xml": name for number, name in enumerate(iso_files(corpus))}
    inputs, outputs = broker.folder / "in", broker.folder / "out"
    inputs.mkdir()
    for number, name in numbered.items():
        shutil.copyfile(corpus / name, inputs / number)
    broker.run("convert", inputs, "--to", to, "--out", outputs, check=False)
    written = {numbered[f"{path.stem}.xml"]: path for path in outputs.iterdir()}
    return Converted(written, set(numbered.values()) - set(written))
