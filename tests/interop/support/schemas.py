"""XML Schema validation through xmllint, offline."""

import os
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

CSW_ISO = "csw-iso.xsd"
OAI_DC = "oai-pmh-dc.xsd"
CERIF = "cerif/CERIF_1.6_2.xsd"
OPENAIRE = "openaire-cris/oai-pmh-1.2.xsd"


@dataclass(frozen=True)
class Schemas:
    xmllint: str
    folder: Path

    def faults_in_files(self, schema: str, files: Sequence[Path]) -> list[str]:
        """What xmllint objects to. One call for all, since loading the schema is the slow part."""
        assert files, "nothing to validate"
        return self._faults(schema, files, b"")

    def faults(self, schema: str, document: bytes) -> list[str]:
        return self._faults(schema, ["-"], document)

    def _faults(self, schema: str, inputs: Sequence[str | Path], stdin: bytes) -> list[str]:
        done = subprocess.run(
            [self.xmllint, "--nonet", "--noout", "--schema", self.folder / schema, *inputs],
            env={**os.environ, "XML_CATALOG_FILES": str(self.folder / "catalog-oai.xml")},
            input=stdin,
            capture_output=True,
        )
        if done.returncode == 0:
            return []
        lines = done.stderr.decode(errors="replace").splitlines()
        faults = [line for line in lines if not line.endswith(" validates") and "parser warning" not in line]
        return faults or [f"xmllint exited with {done.returncode}"]
