"""Runs MiniStack, made to behave as AWS does in two places where it does not."""

import re
from typing import Any
from urllib.parse import unquote

from ministack import app
from ministack.services import apigateway, lambda_svc

BAD_ESCAPE = re.compile("%(?![0-9A-Fa-f]{2})")

execute = apigateway.handle_execute
environment = lambda_svc._provided_worker_env


async def execute_as_aws(api: str, stage: str, path: str, *rest: Any, **named: Any) -> Any:
    """An HTTP API decodes a path, cuts it off at a `?`, and decodes it again or refuses it.

    This follows the requests to AWS that are recorded in vokerhttp/testdata/ingress-paths.json of
    the GitHub repository hotsock/voker.
    """
    once = unquote(path).partition("?")[0]
    if BAD_ESCAPE.search(once):
        return 400, {"Content-Type": "application/json"}, b'{"message":"Bad Request"}'
    return await execute(api, stage, unquote(once), *rest, **named)


def environment_with_layer(config: dict[str, Any], code: str, port: int) -> dict[str, str]:
    """Lambda unpacks a function's layer at /opt.

    Here that folder is the host's, so variables that name a path in it lead to the layer instead.
    """
    variables: dict[str, str] = environment(config, code, port)
    for layer in config.get("Layers", []):
        folder = lambda_svc._provided_runtime_code_dir(lambda_svc._resolve_layer_zip(layer))
        for name, value in config["Environment"]["Variables"].items():
            if str(value).startswith("/opt/"):
                variables[name] = folder + value.removeprefix("/opt")
    return variables


if __name__ == "__main__":
    # The path stays as it was sent until execute_as_aws has it.
    apigateway.decode_http_api_path = str
    apigateway.handle_execute = execute_as_aws
    lambda_svc._provided_worker_env = environment_with_layer
    app.main()
