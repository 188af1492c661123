"""Runs cargo-semver-checks on two merged crates."""

import json
import re
import subprocess
from pathlib import Path

from .merge import ROOT
from .rustdoc import Json

# The tool reads no lint settings when it is given JSON, so these are taken out of its report.
ALLOWED = {
    "constructible_struct_adds_field",
    "constructible_struct_adds_private_field",
    "enum_variant_added",
}
LINTS_FAILED = 100


def failures(
    tool: str, released: Json, current: Json, pairs: dict[int, int], folder: Path
) -> list[str]:
    """Returns the report of each lint that failed, and prints those that only warn."""
    # Some lints pair items by name as well as by path, and would pass over a renamed one.
    renamed = {
        new: current["index"][new] | {"name": released["index"][old]["name"]}
        for old, new in pairs.items()
        if old in released["index"] and new in current["index"]
    }
    current = current | {"index": current["index"] | renamed}

    command = [tool, "semver-checks", "--release-type=minor", "--color=never"]
    for side, crate in ("baseline", released), ("current", current):
        file = folder / f"{side}.json"
        file.write_text(json.dumps(crate))
        command.append(f"--{side}-rustdoc={file}")
    run = subprocess.run(command, capture_output=True, text=True)

    output = run.stdout.replace(f" {ROOT}::", " ")
    reports = list(
        re.finditer(r"^--- (failure|warning) (\w+):.*?(?=^--- |\Z)", output, re.M | re.S)
    )
    failed = [report for report in reports if report[1] == "failure"]
    if run.returncode != (LINTS_FAILED if failed else 0):
        raise subprocess.CalledProcessError(run.returncode, command, stderr=output + run.stderr)
    for report in reports:
        if report[1] == "warning":
            print(report[0])
    return [report[0].strip() for report in failed if report[2] not in ALLOWED]
