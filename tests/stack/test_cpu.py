"""No build puts one CPU's binaries on a stack for the other.

SAM and Cargo Lambda are the real ones. Only the compiler is a stand-in, which notes its target.
"""

import json
import os
import subprocess
import tempfile
import unittest
import uuid
from pathlib import Path
from typing import Any

import boto3
import yaml

STAND_INS = Path(__file__).resolve().parent / "stand-ins"


def build(command: list[str], host_cpu: str) -> tuple[str, dict[str, Any]]:
    """Builds one function, and gives the target that it was compiled for and the built template."""
    with tempfile.TemporaryDirectory() as folder:
        variables = os.environ | {
            "PATH": f"{STAND_INS}:{os.environ['PATH']}",
            "REAL_PATH": os.environ["PATH"],
            "CARGO": str(STAND_INS / "cargo"),
            "CARGO_TARGET_DIR": f"{folder}/target",
            "HOST_CPU": host_cpu,
        }
        built = Path(folder, "build")
        command = [*command, "--build-dir", str(built), "ScheduleFunction"]
        run = subprocess.run(command, env=variables, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
        target = (built / "ScheduleFunction/bootstrap").read_text().strip()
        return target, yaml.safe_load((built / "template.yaml").read_text())


def refusal(template: dict[str, Any], **parameters: str) -> str:
    """Why the template's rules refuse these parameters, or nothing if they do not."""
    rules = {section: template[section] for section in ("Parameters", "Rules")}
    stacks = boto3.client("cloudformation")
    try:
        stacks.create_stack(
            StackName=f"rules-{uuid.uuid4().hex}",
            TemplateBody=json.dumps(rules | {"Resources": {"Topic": {"Type": "AWS::SNS::Topic"}}}),
            Parameters=[{"ParameterKey": k, "ParameterValue": v} for k, v in parameters.items()],
        )
    except stacks.exceptions.ClientError as error:
        return str(error)
    return ""


class Cpu(unittest.TestCase):
    def test_sam_build_is_for_x86_64_whatever_the_host_and_the_parameter(self) -> None:
        command = ["sam", "build", "--parameter-overrides", "Architecture=arm64"]
        target, template = build(command, host_cpu="aarch64")
        self.assertEqual(target, "x86_64-unknown-linux-gnu")
        self.assertEqual(template["Globals"]["Function"]["Architectures"], ["x86_64"])
        self.assertEqual(refusal(template), "")
        upgrade = refusal(template, Architecture="arm64", Chromium="false")
        self.assertIn("infra/build arm64", upgrade)

    def test_a_build_for_arm64_goes_only_to_an_arm64_stack_without_the_layer(self) -> None:
        target, template = build(["infra/build", "arm64"], host_cpu="x86_64")
        self.assertEqual(target, "aarch64-unknown-linux-gnu")
        self.assertEqual(template["Globals"]["Function"]["Architectures"], ["arm64"])
        self.assertEqual(refusal(template, Architecture="arm64", Chromium="false"), "")
        self.assertEqual(refusal(template, Architecture="arm64", Browser="wss://b.example"), "")
        self.assertIn("Chromium=false", refusal(template, Architecture="arm64"))
        self.assertIn("not the CPU that was built for", refusal(template))
