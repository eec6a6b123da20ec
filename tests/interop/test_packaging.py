"""Both ways of installing give a binary that needs nothing from the source tree."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest
from owslib.csw import CatalogueServiceWeb

from support.broker import Broker
from support.prerequisites import PROJECT, TARGET, existing, program


@pytest.fixture
def target() -> Iterator[Path]:
    """A target folder that has the project's dependencies built, and none of its own crates.

    In the project's own folder, cargo takes any earlier build for that of a git checkout.
    """
    TARGET.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="packaging-", dir=TARGET) as scratch:
        for part, copy in (("deps", os.link), ("build", shutil.copy2), (".fingerprint", shutil.copy2)):
            if (TARGET / "debug" / part).exists():
                shutil.copytree(
                    TARGET / "debug" / part,
                    Path(scratch, "debug", part),
                    ignore=shutil.ignore_patterns("*isobroker*"),
                    copy_function=copy,
                )
        yield Path(scratch)


def cargo(*args: str | Path, cwd: Path) -> str:
    # A packaged crate has lost the workspace's profile, and would build every dependency again.
    env = {**os.environ, "CARGO_PROFILE_DEV_DEBUG": "false", "CARGO_TERM_COLOR": "never"}
    done = subprocess.run([program("cargo"), *args], cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def install(*source: str | Path, target: Path, cwd: Path) -> None:
    log = cargo("install", "--debug", "--locked", "--root", "root", "--target-dir", target, *source, cwd=cwd)
    assert "Compiling isobroker v" in log


def demo_titles(binary: Path, folder: Path) -> list[str]:
    folder.mkdir()
    with Broker(binary, folder).serve("--demo") as url:
        client = CatalogueServiceWeb(f"{url}/csw")
        client.getrecords2(maxrecords=1000)
    return sorted(record.title for record in client.records.values())


def assert_serves_the_demo(folder: Path) -> None:
    titles = demo_titles(folder / "root/bin/isobroker", folder / "elsewhere")
    assert len(titles) >= sum(path.is_file() for path in (PROJECT / "broker/demo").rglob("*"))
    assert any("chlorophyll" in title.lower() for title in titles)


def test_install_from_a_git_url(tmp_path: Path, target: Path) -> None:
    """This installs the last commit, whatever the work tree holds."""
    existing(PROJECT / ".git")
    commit = subprocess.check_output([program("git"), "rev-parse", "HEAD"], cwd=PROJECT, text=True).strip()
    # Not --offline, under which cargo refuses to clone even a local repository.
    install("--git", PROJECT.as_uri(), "--rev", commit, "isobroker", target=target, cwd=tmp_path)

    assert_serves_the_demo(tmp_path)


def test_install_from_the_packaged_crates(tmp_path: Path, target: Path) -> None:
    packages = tmp_path / "packages"
    options = ("--locked", "--offline", "--no-verify", "--allow-dirty", "--target-dir", packages)
    cargo("package", "--workspace", "--exclude", "isobroker-example", *options, cwd=PROJECT)
    unpacked = tmp_path / "unpacked"
    unpacked.mkdir()
    crates = {}
    for archive in (packages / "package").glob("*.crate"):
        subprocess.run([program("tar"), "--extract", "--file", archive], cwd=unpacked, check=True)
        crates[archive.stem.rsplit("-", 1)[0]] = unpacked / archive.stem
    main = crates.pop("isobroker")
    patches = [
        f"--config=patch.crates-io.{name}.path={json.dumps(str(path))}" for name, path in crates.items()
    ]
    # The packaged lock file takes the siblings from the registry. This changes only their entries.
    cargo("update", "--offline", "--workspace", *patches, cwd=main)
    install("--offline", "--path", main, *patches, target=target, cwd=tmp_path)
    unpacked.rename(tmp_path / "out-of-reach")

    assert_serves_the_demo(tmp_path)
