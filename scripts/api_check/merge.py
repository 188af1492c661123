"""Merges the rustdoc JSON of several crates into one crate, with a module for each.

cargo-semver-checks does not follow a re-export into another crate, but it does within one.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import partial
from itertools import count

from .rustdoc import Json

ROOT = "workspace"
# The values of `crate_id` in the merged crate.
OURS, FOREIGN = 0, 1


def renumbered(node: Json, new_id: Callable[[int], int]) -> Json:
    """Every number within an item's `inner` is an id."""
    if isinstance(node, dict):
        return {key: renumbered(value, new_id) for key, value in node.items()}
    if isinstance(node, list):
        return [renumbered(value, new_id) for value in node]
    return new_id(node) if type(node) is int else node


def new_item(id: int, name: str | None, visibility: Json, inner: Json) -> Json:
    item = {"id": id, "crate_id": OURS, "name": name, "visibility": visibility, "inner": inner}
    return item | {"span": None, "docs": None, "links": {}, "attrs": [], "deprecation": None}


def merge(crates: list[Json]) -> Json:
    """The keys of the result's `index` and `paths` are numbers, as the ids are."""
    fresh_id = count().__next__
    ids: dict[Hashable, int] = defaultdict(fresh_id)
    # One crate knows an item of another only by its kind and the path of its definition.
    for number, crate in enumerate(crates):
        for id, summary in crate["paths"].items():
            if summary["crate_id"] == OURS:
                ids[summary["kind"], *summary["path"]] = ids[number, int(id)]

    def new_id(number: int, id: int) -> int:
        summary = crates[number]["paths"].get(str(id))
        if summary and summary["crate_id"] != OURS:
            return ids[summary["kind"], *summary["path"]]
        return ids[number, id]

    index: dict[int, Json] = {}
    paths: dict[int, Json] = {}
    for number, crate in enumerate(crates):
        renumber = partial(new_id, number)
        for item in crate["index"].values():
            inner = renumbered(item["inner"], renumber)
            add(index, renumber(item["id"]), item | {"inner": inner, "links": {}, "docs": None})
        for id, summary in crate["paths"].items():
            add(paths, renumber(int(id)), summary)
    for id, item in index.items():
        item["id"] = id

    root = fresh_id()
    members = [ids[number, crate["root"]] for number, crate in enumerate(crates)]
    index[root] = new_item(root, ROOT, "public", {"module": {"items": members}})
    paths[root] = {"crate_id": OURS, "path": [ROOT], "kind": "module"}
    for item in list(index.values()):
        if module := item["inner"].get("module"):
            members = [as_import(index, id, fresh_id) for id in module["items"]]
            module.update(items=members, is_crate=item["id"] == root, is_stripped=False)
    merged = {"root": root, "index": index, "paths": paths, "external_crates": {}}
    return crates[0] | merged


def add(table: dict[int, Json], id: int, entry: Json) -> None:
    """What the defining crate says of an item counts for more than what others say."""
    if entry["crate_id"] == OURS:
        table[id] = entry
    else:
        table.setdefault(id, entry | {"crate_id": FOREIGN})


def as_import(index: dict[int, Json], id: int, fresh_id: Callable[[], int]) -> int:
    """Puts a `use` between a module and its member.

    So an exported macro stays in its crate's module, from where the tool would move it to the root,
    and an item can be given another name without a change to its paths.
    """
    item = index[id]
    if item["name"] is None:
        return id
    use = {"source": item["name"], "name": item["name"], "id": id, "is_glob": False}
    use_id = fresh_id()
    index[use_id] = new_item(use_id, None, item["visibility"], {"use": use})
    return use_id
