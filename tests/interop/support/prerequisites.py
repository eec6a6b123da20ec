"""Finds what the tests need from outside. What is missing skips a test, or fails it in CI."""

import os
import shutil
from pathlib import Path
from typing import NoReturn

import pytest

PROJECT = Path(__file__).resolve().parents[3]
SHARED = PROJECT.parent / "shared"
CORPUS = SHARED / "corpus"
CACHE = Path(os.environ.get("ISOBROKER_CI_CACHE", "/var/tmp/isobroker-ci"))
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target")).resolve()


def missing(what: str) -> NoReturn:
    if os.environ.get("CI") == "true":
        pytest.fail(f"{what} is missing", pytrace=False)
    pytest.skip(f"{what} is missing")


def existing(path: Path) -> Path:
    return path.resolve() if path.exists() else missing(str(path))


def program(name: str) -> str:
    # Debian keeps nginx off an ordinary user's PATH.
    return shutil.which(name) or shutil.which(name, path="/usr/sbin") or missing(name)


def corpus_names(*patterns: str) -> list[str]:
    """Paths below the corpus, as test parameters.

    Never empty: pytest would skip such a test even in CI, without asking the `corpus` fixture.
    """
    found = (path for pattern in patterns for path in CORPUS.glob(pattern))
    return sorted(path.relative_to(CORPUS).as_posix() for path in found) or ["no corpus"]
