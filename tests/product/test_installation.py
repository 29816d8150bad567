"""Installed elsewhere, from a wheel or a git URL, the package runs and has its tables."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy(route, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for name in ("rseref", "reference_data", "docs/examples"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        call(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
        (target,) = tmp_path.glob("*.whl")
    else:
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            call(*git, *step, cwd=source)
        target = f"git+{source.as_uri()}"
    call(*PIP, "install", *OFFLINE, "--target", site, target)
    shutil.rmtree(source)

    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "from rseref.tables.catalogue import SHIPPED; print(SHIPPED)"
    assert Path(call(sys.executable, "-c", where, **options).strip()).is_relative_to(site)
    assert (site / "rseref" / "py.typed").exists()
    call(sys.executable, site / "bin" / "rseref", "examples", "samples", **options)
    assert (tmp_path / "samples" / "meep-20.log").exists()
    command = [sys.executable, site / "bin" / "rseref", "tables"]
    assert "verified" in call(*command, "verify", "states-eps4-l1-TE", **options)
    assert "right checksum" in call(*command, "verify", "--checksums-only", **options)
    assert "1 of 1" in call(*command, "generate", "--only", "static-paper", **options)
    assert (tmp_path / "rseref-tables" / "static-paper.csv").exists()
