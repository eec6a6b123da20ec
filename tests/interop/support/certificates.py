"""Certificates from a private authority."""

import subprocess
from pathlib import Path

from support.prerequisites import program


def certificate(folder: Path, name: str, *options: str) -> Path:
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", f"{name}.key"]
    command = [program("openssl"), "req", "-x509", *key, "-out", f"{name}.pem", "-subj", f"/CN={name}"]
    subprocess.run([*command, *options], cwd=folder, check=True, capture_output=True)
    return folder / f"{name}.pem"


def for_loopback(authority: Path) -> Path:
    signer = ["-CA", authority.name, "-CAkey", authority.with_suffix(".key").name]
    extensions = ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"]
    return certificate(authority.parent, "server", *signer, *extensions)
