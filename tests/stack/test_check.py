"""`stocktake remote check` on the emulated stack, whole and with parts taken away."""

import os
import re
import subprocess
import unittest

import boto3
from tampering import restarted_without_layer, without_action, without_policy, without_trigger

# Long enough for a busy machine. A check ends as soon as all functions have answered.
PATIENCE = 300


def check(wait: int) -> tuple[int, str, dict[str, str]]:
    """The exit status, the output, and the text of each fault by its function and part."""
    command = ["stocktake", "remote", "check", "--wait", str(wait)]
    run = subprocess.run(command, capture_output=True, text=True)
    faults = re.findall(r"^FAILED +(.*)\n(.*\n.*)", run.stdout, re.MULTILINE)
    return run.returncode, run.stdout + run.stderr, dict(faults)


def leftovers() -> list[str]:
    """The items and blobs that belong to a check, and any dead letter that is a probe."""
    table = boto3.client("dynamodb").get_paginator("scan")
    items = table.paginate(TableName=os.environ["STOCKTAKE_TABLE"]).search("Items[].pk.S")
    bucket = boto3.client("s3").get_paginator("list_objects_v2")
    blobs = bucket.paginate(Bucket=os.environ["STOCKTAKE_BUCKET"]).search("Contents[].Key")
    command = ["stocktake", "dead-letters", "list", "--json"]
    letters = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    names = [name for name in (*items, *blobs) if re.match(r"(\w+/)?check", name)]
    return names + [letter for letter in letters.splitlines() if "sealed" in letter]


class Check(unittest.TestCase):
    def test_a_whole_stack_passes_and_nothing_is_left(self) -> None:
        status, output, _ = check(PATIENCE)
        self.assertEqual(status, 0, output)
        self.assertNotIn("skipped", output)
        for line in (
            "schedule: last run, table, queues",
            "render: trigger, table, queues, bucket, secrets, browser, retries, dead letters",
            "dead-letter: table, queues",
            "feeds: address, download",
        ):
            self.assertIn(f"ok       {line}\n", output)
        self.assertEqual(leftovers(), [])

    def test_each_grant_or_layer_that_is_gone_is_named_and_a_devtools_address_works(self) -> None:
        with (
            without_action("Harvest", "s3:PutObject"),
            without_action("Schedule", "sqs:SendMessage"),
            without_policy("Publish", "UseTable"),
            without_policy("Deliver", "UseVault"),
            restarted_without_layer("Deliver", RESTARTED="1"),
            restarted_without_layer("Discover"),
            restarted_without_layer("Render", STOCKTAKE_BROWSER=os.environ["EMULATOR_DEVTOOLS"]),
        ):
            status, output, faults = check(PATIENCE)
        causes = {
            "schedule: queues": "Grant its role sqs:SendMessage on the discover queue",
            "discover: browser": "chromium.zst could not be unpacked",
            "harvest: bucket": "Grant its role s3:PutObject on crawls/*",
            "publish: table": "Grant its role the policy UseTable",
            "deliver: start": "Grant its role the policies UseVault",
        }
        self.assertEqual((status, list(faults)), (1, list(causes)), output)
        for part, cause in causes.items():
            self.assertIn(cause, faults[part])
        self.assertRegex(output, "ok +render: .*browser")
        self.assertEqual(leftovers(), [])

    def test_the_queue_whose_trigger_is_gone_is_named(self) -> None:
        with without_trigger("HarvestTrigger"):
            status, output, faults = check(wait=10)
        self.assertEqual(status, 1, output)
        self.assertIn("the harvest function has a trigger", faults["harvest: trigger"])
