"""Takes the released commit and the path of cargo-semver-checks, and fails if the API broke."""

import subprocess
import sys

from . import lints, rustdoc, signatures
from .exports import counterparts, exports
from .merge import merge


def main(commit: str, tool: str) -> int:
    folder = rustdoc.work_folder()
    released = merge(rustdoc.of_commit(commit, folder))
    current = merge(rustdoc.of_working_tree(folder))
    pairs = counterparts(released, current)
    changes = signatures.changes(released, current, pairs)
    failures = lints.failures(tool, released, current, pairs, folder)
    for finding in failures + changes:
        print(finding, end="\n\n")
    print(
        f"{len(exports(released))} public paths of {commit[:7]}: "
        f"{len(failures)} lints failed, {len(changes)} signatures changed or gone."
    )
    return 1 if failures or changes else 0


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except subprocess.CalledProcessError as error:
        sys.exit(f"{error.stderr or ''}{error.cmd[0]} failed, so the API is not checked.")
