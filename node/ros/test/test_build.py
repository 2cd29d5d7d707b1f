"""The script with which colcon builds the binary, on a module of one line."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture
def module(tmp_path, monkeypatch):
    """A checkout that needs the same Go as crest."""
    monkeypatch.setenv("GOFLAGS", "-buildvcs=auto")
    needs = next(line for line in (ROOT / "go.mod").read_text().splitlines() if line.startswith("go "))
    folder = tmp_path / "a checkout"
    folder.mkdir()
    (folder / "go.mod").write_text(f"module tiny\n{needs}\n")
    (folder / "main.go").write_text("package main; func main() {}\n")
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=Begin"]):
        subprocess.run([*git, *command], check=True, capture_output=True)
    return folder


def build(module):
    command = ["cmake", f"-DOUTPUT={module}/tiny", "-P", ROOT / "cmake/build_go.cmake"]
    return subprocess.run(command, cwd=module, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("own", [True, False])
def test_a_checkout_builds_whoever_owns_it(module, monkeypatch, own):
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", str(int(not own)))
    for scope in ("GLOBAL", "SYSTEM"):
        monkeypatch.setenv(f"GIT_CONFIG_{scope}", os.devnull)
    done = build(module)
    assert done.returncode == 0, done.stderr
    assert (b"build\tvcs.revision=" in (module / "tiny").read_bytes()) == own


def test_an_old_go_on_the_path_is_passed_over(module, tmp_path, monkeypatch):
    old = tmp_path / "go"
    old.write_text('#!/bin/sh\n[ "$1" = version ] && echo go version go1.19.8 linux/amd64\n')
    old.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    done = build(module)
    assert done.returncode == 0, done.stderr
    assert (module / "tiny").is_file()


def test_a_compiler_error_fails_the_build_and_is_shown(module):
    (module / "main.go").write_text("package main; func main() { missing() }\n")
    done = build(module)
    assert done.returncode != 0
    assert "undefined: missing" in done.stderr
