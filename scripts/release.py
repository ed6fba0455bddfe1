#!/usr/bin/env python3
"""Builds the command for Linux, macOS and Windows, and for each a Python wheel with the command inside.

It needs Go and the Python package hatchling. It writes into one directory and publishes nothing.
"""

import argparse
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent

# Without cgo a Linux binary needs no C library, so one wheel serves glibc and musl. Go 1.26 needs macOS 12.
WHEEL_PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}

# A binary linked with cgo suits only machines like the one that built it.
LOCAL_PLATFORMS = {"linux/amd64": "linux_x86_64", "linux/arm64": "linux_aarch64"}


def file_name(target: str) -> str:
    return "autoinfl.exe" if target.startswith("windows/") else "autoinfl"


def compile_engine(target: str, engine: Path) -> None:
    system, processor = target.split("/")
    command = ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", str(engine), "./cmd/autoinfl"]
    settings = {"CGO_ENABLED": "0", "GOOS": system, "GOARCH": processor}
    subprocess.run(command, cwd=REPOSITORY, env=os.environ | settings, check=True)


def describe(binary: Path) -> tuple[str, str]:
    """Returns a binary's target and wheel platform, from the settings that Go records in it."""
    content = binary.read_bytes()
    found = re.findall(rb"\nbuild\t(GOOS|GOARCH|CGO_ENABLED)=(\w+)", content)
    settings = {name.decode(): value.decode() for name, value in found}
    target = f"{settings.get('GOOS')}/{settings.get('GOARCH')}"
    if b"/cmd/autoinfl\n" not in content or target not in WHEEL_PLATFORMS:
        raise ValueError(f"{binary} is not the autoinfl command for any of {', '.join(WHEEL_PLATFORMS)}")
    if settings.get("CGO_ENABLED") == "1" and target in LOCAL_PLATFORMS:
        return target, LOCAL_PLATFORMS[target]
    return target, WHEEL_PLATFORMS[target]


def package(binary: Path, staging: Path) -> None:
    target, platform = describe(binary)
    engine = staging / target.replace("/", "-") / file_name(target)
    engine.parent.mkdir()
    shutil.copyfile(binary, engine)
    engine.chmod(0o755)
    command = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={staging}"]
    settings = {"AUTOINFL_WHEEL_ENGINE": str(engine), "AUTOINFL_WHEEL_PLATFORM": platform}
    subprocess.run(command, cwd=REPOSITORY / "python", env=os.environ | settings, check=True, stdout=subprocess.DEVNULL)


def release(targets: list[str], binaries: list[Path], output: Path) -> None:
    """Nothing reaches the output until all is built."""
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=output.resolve()) as work:
        staging = Path(work, "staging")
        staging.mkdir()
        for binary in binaries:
            package(binary, staging)
        for target in targets:
            compiled = Path(work, target.replace("/", "-"))
            compile_engine(target, compiled)
            package(compiled, staging)
        for built in sorted(path for path in staging.rglob("*") if path.is_file()):
            destination = output / built.relative_to(staging)
            destination.parent.mkdir(exist_ok=True)
            built.replace(destination)
            print(destination)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--target", action="append", choices=WHEEL_PLATFORMS, help="build only this; may be repeated")
    source.add_argument("--binary", type=Path, help="package this build of the command, and compile nothing")
    parser.add_argument("--output", type=Path, default=REPOSITORY / "dist", help="where to write (default: dist)")
    arguments = parser.parse_args()
    if importlib.util.find_spec("hatchling") is None:
        sys.exit(f"release: {sys.executable} needs hatchling: pip install hatchling, or apt install python3-hatchling")
    try:
        if arguments.binary:
            release([], [arguments.binary], arguments.output)
        else:
            release(list(dict.fromkeys(arguments.target or WHEEL_PLATFORMS)), [], arguments.output)
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"release: {error}")


if __name__ == "__main__":
    main()
