"""Builds the rustdoc JSON of the workspace's libraries, with all features."""

import hashlib
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

Json = Any

PROMISED = ("functions", "shared")
# The flags that cargo-semver-checks uses itself.
FLAGS = (
    "-Z unstable-options --output-format=json --cap-lints=allow "
    "--document-private-items --document-hidden-items"
)


def metadata(source: Path) -> Json:
    command = ["cargo", "metadata", "--no-deps", "--format-version=1"]
    return json.loads(subprocess.check_output(command, cwd=source))


def work_folder() -> Path:
    """A target directory of our own, as RUSTC_BOOTSTRAP would make other builds start over."""
    folder = Path(metadata(Path.cwd())["target_directory"], "api-check")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def build(source: Path, folder: Path) -> list[Json]:
    libraries = {
        package["name"]: target["name"]
        for package in metadata(source)["packages"]
        if Path(package["manifest_path"]).relative_to(source).parts[0] in PROMISED
        for target in package["targets"]
        if "lib" in target["kind"]
    }

    def cargo(*arguments: str) -> None:
        command = ["cargo", *arguments, "--locked", f"--target-dir={folder}"]
        environment = os.environ | {"RUSTC_BOOTSTRAP": "1", "RUSTDOCFLAGS": FLAGS}
        subprocess.run(command, cwd=source, env=environment, check=True)

    # Cargo goes by file times, and would take what it built from one checkout for another's.
    last_source = folder / "last-source"
    if not last_source.exists() or last_source.read_text() != str(source):
        cargo("clean", "--quiet", "--workspace")
        cargo("clean", "--quiet", "--doc")
        last_source.write_text(str(source))
    cargo("doc", "--no-deps", "--lib", "--all-features", *(f"-p{name}" for name in libraries))
    return [json.loads((folder / f"doc/{name}.json").read_bytes()) for name in libraries.values()]


def of_working_tree(folder: Path) -> list[Json]:
    return build(Path.cwd(), folder)


def of_commit(commit: str, folder: Path) -> list[Json]:
    """Builds once for each toolchain, since the format and the paths within `std` depend on it."""
    toolchain = hashlib.sha256(subprocess.check_output(["rustdoc", "--version"])).hexdigest()
    cache = folder / f"{commit}-{toolchain[:8]}.json"
    if not cache.exists():
        with tempfile.TemporaryDirectory() as checkout:
            archive = subprocess.check_output(["git", "archive", commit])
            subprocess.run(["tar", "-xC", checkout], input=archive, check=True)
            crates = build(Path(checkout).resolve(), folder)
        unfinished = cache.with_suffix(".part")
        unfinished.write_text(json.dumps(crates))
        unfinished.replace(cache)
    return list(json.loads(cache.read_bytes()))
