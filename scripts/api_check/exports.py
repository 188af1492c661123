"""Finds the public paths of a merged crate, and the items they lead to."""

from collections.abc import Iterator

from .rustdoc import Json

# A name or a path, and its namespace: a module and a function may have the same name.
Name = tuple[str, str]
NAMESPACES = {"function": "value", "constant": "value", "static": "value", "macro": "macro"}


def members(crate: Json, id: int, seen: tuple[int, ...] = ()) -> dict[Name, int]:
    """The public names in a module, or in an enum that a glob imports from."""
    if id in seen or id not in crate["index"]:
        return {}
    inner = crate["index"][id]["inner"]
    if "enum" in inner:
        return {(crate["index"][id]["name"], "type"): id for id in inner["enum"]["variants"]}
    names: dict[Name, int] = {}
    own: dict[Name, int] = {}
    private: set[Name] = set()
    for member in inner["module"]["items"]:
        item = crate["index"][member]
        use = item["inner"].get("use")
        if not use or use["id"] not in crate["paths"]:
            continue
        name = use["name"], NAMESPACES.get(crate["paths"][use["id"]]["kind"], "type")
        if item["visibility"] != "public":
            if not use["is_glob"]:
                private.add(name)
        elif use["is_glob"]:
            names |= members(crate, use["id"], (*seen, id))
        else:
            own[name] = use["id"]
    # A module's own names, private ones too, hide those from a glob.
    return {name: id for name, id in names.items() if name not in private} | own


def exports(crate: Json) -> dict[Name, int]:
    def walk(module: int, prefix: str, parents: tuple[int, ...]) -> Iterator[tuple[Name, int]]:
        for (name, namespace), id in members(crate, module).items():
            yield (prefix + name, namespace), id
            if crate["paths"][id]["kind"] == "module" and id not in parents:
                yield from walk(id, f"{prefix}{name}::", (*parents, id))

    return dict(sorted(walk(crate["root"], "", ())))


def counterparts(released: Json, current: Json) -> dict[int, int]:
    """For the id of a released item, that of the item to which its public path leads now."""
    now = exports(current)
    return {id: now[path] for path, id in exports(released).items() if path in now}
