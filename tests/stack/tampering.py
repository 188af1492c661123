"""Changes to the emulated stack, each of which lasts for one `with` block."""

import copy
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import boto3

functions = boto3.client("lambda")
iam = boto3.client("iam")


def physical_id(resource: str) -> str:
    found = boto3.client("cloudformation").describe_stack_resource(
        StackName="stocktake", LogicalResourceId=resource
    )
    return str(found["StackResourceDetail"]["PhysicalResourceId"])


def configuration(stage: str) -> Any:
    return functions.get_function_configuration(FunctionName=physical_id(f"{stage}Function"))


def role(stage: str) -> str:
    return str(configuration(stage)["Role"].rpartition("/")[2])


@contextmanager
def without_trigger(trigger: str) -> Iterator[None]:
    functions.update_event_source_mapping(UUID=physical_id(trigger), Enabled=False)
    try:
        yield
    finally:
        functions.update_event_source_mapping(UUID=physical_id(trigger), Enabled=True)


@contextmanager
def without_policy(stage: str, policy: str) -> Iterator[None]:
    attachment = {"RoleName": role(stage), "PolicyArn": physical_id(policy)}
    iam.detach_role_policy(**attachment)
    try:
        yield
    finally:
        iam.attach_role_policy(**attachment)


@contextmanager
def without_action(stage: str, action: str) -> Iterator[None]:
    """Has a function's own policy allow an action that it has no use for in place of this one."""
    [name] = iam.list_role_policies(RoleName=role(stage))["PolicyNames"]
    policy = {"RoleName": role(stage), "PolicyName": name}
    whole = json.dumps(iam.get_role_policy(**policy)["PolicyDocument"])
    iam.put_role_policy(**policy, PolicyDocument=whole.replace(action, "sns:ListTopics"))
    try:
        yield
    finally:
        iam.put_role_policy(**policy, PolicyDocument=whole)


@contextmanager
def restarted_without_layer(stage: str, **variables: str) -> Iterator[None]:
    before = configuration(stage)
    environment = copy.deepcopy(before["Environment"])
    environment["Variables"] |= variables
    name = before["FunctionName"]
    functions.update_function_configuration(FunctionName=name, Layers=[], Environment=environment)
    try:
        yield
    finally:
        layers = [layer["Arn"] for layer in before.get("Layers", [])]
        functions.update_function_configuration(
            FunctionName=name, Layers=layers, Environment=before["Environment"]
        )
