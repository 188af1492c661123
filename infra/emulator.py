"""Steps of infra/emulate: `zip FOLDER ARCHIVE`, `prepare`, and after deploying `finish`."""

import os
import sys
import time
import urllib.request
import zipfile
from pathlib import Path

import boto3


def pack(folder: Path, archive: str) -> None:
    """Zips a debug binary or the layer quickly. Sam would take seconds to do it well."""
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for file in folder.rglob("*"):
            method = zipfile.ZIP_STORED if file.suffix == ".zst" else None
            packed.write(file, file.relative_to(folder), method)


def prepare() -> None:
    """Waits for the emulator, and makes the bucket that the functions' code goes to."""
    health = os.environ["AWS_ENDPOINT_URL"] + "/_ministack/health"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        try:
            direct.open(health, timeout=5).close()
        except OSError:
            time.sleep(0.2)
        else:
            boto3.client("s3").create_bucket(Bucket="code")
            return
    sys.exit(f"The emulator did not start; see {os.environ['EMULATOR_LOG']}.")


def finish() -> None:
    """Prints the stack's address, table and bucket, once its triggers work."""
    # CloudFormation makes a number of a Number parameter. The emulator leaves it text, and its
    # poller then fails on it.
    functions = boto3.client("lambda")
    for trigger in functions.list_event_source_mappings()["EventSourceMappings"]:
        most = int(trigger["ScalingConfig"]["MaximumConcurrency"])
        functions.update_event_source_mapping(
            UUID=trigger["UUID"], ScalingConfig={"MaximumConcurrency": most}
        )
    stack = boto3.client("cloudformation").describe_stacks(StackName="stocktake")["Stacks"][0]
    values = {output["OutputKey"]: output["OutputValue"] for output in stack["Outputs"]}
    print(values["Url"], values["TableName"], values["BucketName"])


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["zip", source, target]:
            pack(Path(source), target)
        case ["prepare"]:
            prepare()
        case ["finish"]:
            finish()
        case _:
            sys.exit(__doc__)
