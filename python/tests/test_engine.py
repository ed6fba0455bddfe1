import os
import signal
import subprocess
import sys

import pytest

from autoinfl import engine, find_engine, local_influence
from checks import examples, fails

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins for the engine are shell scripts")


def stand_in(path, version='{"schema": 1, "protocol": 1}', analysis=""):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\nif [ \"$1\" = version ]; then echo '{version}'; exit; fi\n{analysis}\n")
    path.chmod(0o755)
    return path


def test_the_order_of_the_search(tmp_path, monkeypatch):
    monkeypatch.delenv("AUTOINFL_BIN", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(engine, "BUNDLED", tmp_path / "bin" / "autoinfl")
    with fails("no-engine", "go install"):
        find_engine()
    assert stand_in(tmp_path / "autoinfl") == find_engine()
    assert stand_in(engine.BUNDLED) == find_engine()
    monkeypatch.setenv("AUTOINFL_BIN", str(tmp_path / "chosen"))
    with fails("no-engine", "AUTOINFL_BIN is"):
        find_engine()
    assert stand_in(tmp_path / "chosen") == find_engine()


@pytest.mark.parametrize("version, advice", [
    ("", "too old"), ("[]", "too old"), ('{"schema": 1, "protocol": 0}', "too old"),
    ('{"schema": 2, "protocol": 3}', "newer package"),
])
def test_the_version_is_checked(tmp_path, monkeypatch, version, advice):
    monkeypatch.setenv("AUTOINFL_BIN", str(stand_in(tmp_path / "engine", version)))
    with fails("engine-version", advice):
        find_engine()


def test_a_crash_is_an_error(tmp_path, monkeypatch, data):
    monkeypatch.setenv("AUTOINFL_BIN", str(stand_in(tmp_path / "engine", analysis="echo broken >&2; exit 3")))
    with fails("engine-failed", "broken"):
        local_influence("y ~ x", data)


def test_an_interrupt_stops_the_engine(tmp_path, monkeypatch, data):
    analysis = f"""pwd > '{tmp_path}/directory'; cd '{tmp_path}'; echo $$ > pid
        until [ -e waiting ]; do sleep 0.05; done; kill -INT $PPID; exec sleep 60"""
    monkeypatch.setenv("AUTOINFL_BIN", str(stand_in(tmp_path / "engine", analysis=analysis)))
    find_engine()
    wait = subprocess.Popen.wait

    def announce_and_wait(*arguments):
        (tmp_path / "waiting").touch()
        return wait(*arguments)

    monkeypatch.setattr(subprocess.Popen, "wait", announce_and_wait)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            local_influence("y ~ x", data)
    finally:
        signal.signal(signal.SIGINT, before)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)
    assert not os.path.exists((tmp_path / "directory").read_text().strip())


def test_a_wheel_runs_the_readme_outside_the_checkout(tmp_path, repository):
    def run(*command, **more):
        return subprocess.run([sys.executable, *command], check=True, cwd=tmp_path, stdout=subprocess.PIPE, **more)

    run(repository / "scripts" / "release.py", "--binary", find_engine(), "--output", "dist")
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    run("-m", "pip", "install", "--no-index", "--no-deps", "--no-compile", "--target=site", wheel)
    code, shown = examples(repository / "python" / "README.md")[0]
    done = run("-c", code + "\nimport autoinfl; print(autoinfl.find_engine())", env={"PYTHONPATH": "site"}, text=True)
    assert done.stdout == f"{shown}{tmp_path}/site/autoinfl/bin/autoinfl\n"
