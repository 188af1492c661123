"""Compares what cargo-semver-checks does not: types, bounds and implementations of traits."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from .exports import exports
from .merge import OURS
from .rustdoc import Json
from .spelling import Speller

# Where something is, and its signature.
Fact = tuple[str, str]
# Marks the name of a type or trait of ours that has no public path.
PRIVATE = "(private) "


def changes(released: Json, current: Json, pairs: dict[int, int]) -> list[str]:
    current_names = names(current)
    # A released type goes by the name of the type to which its public path leads now.
    released_names = names(released) | {
        old: current_names[new] for old, new in pairs.items() if old in released["index"]
    }
    now = defaultdict(set)
    for place, signature in facts(Speller(current, current_names)):
        now[place].add(signature)
    return [
        f"{place}\n  was: {signature}\n  now: {' | '.join(sorted(now[place])) or 'gone'}"
        for place, signature in sorted(set(facts(Speller(released, released_names))))
        if signature not in now[place]
    ]


def names(crate: Json) -> dict[int, str]:
    public = set(exports(crate).values())
    return {
        id: PRIVATE + summary["path"][-1]
        if summary["crate_id"] == OURS and id not in public
        else "::".join(summary["path"])
        for id, summary in crate["paths"].items()
    }


def facts(speller: Speller) -> Iterator[Fact]:
    index = speller.crate["index"]
    for (path, _), id in exports(speller.crate).items():
        # Two paths to one type must not come to lead to two types.
        is_type = speller.crate["paths"][id]["kind"] in ("struct", "enum", "union", "trait")
        if is_type or id not in index:
            yield path, speller.names[id]
        if id in index:
            yield from item_facts(speller, path, index[id])
    for item in index.values():
        block = item["inner"].get("impl")
        if block and block["trait"] and not block["is_synthetic"] and not block["blanket_impl"]:
            yield from implementation_facts(speller, block)


def implementation_facts(speller: Speller, block: Json) -> Iterator[Fact]:
    owner = speller.type(block["for"])
    speller = replace(speller, bound={"Self": owner})
    place = f"impl {speller.path(block['trait'])} for {owner}"
    if PRIVATE in place:
        return
    yield place, f"impl{speller.generics(block['generics'])}"
    for id in block["items"]:
        item = speller.crate["index"][id]
        if "assoc_type" in item["inner"]:
            yield from item_facts(speller, f"{place}: {item['name']}", item)


def item_facts(speller: Speller, place: str, item: Json) -> Iterator[Fact]:
    index = speller.crate["index"]
    [(kind, inner)] = item["inner"].items()
    match kind:
        case "function":
            yield place, speller.function(inner)
        case "struct_field":
            yield place, speller.type(inner)
        case "constant" | "static" | "assoc_const":
            yield place, speller.type(inner["type"])
        case "type_alias" | "assoc_type":
            generics = speller.generics(inner["generics"])
            bounds = f": {speller.bounds(inner['bounds'])}" if inner.get("bounds") else ""
            yield place, f"type{generics}{bounds} = {speller.type(inner['type'])}"
        case "macro":
            yield place, kind
        case "struct" | "enum" | "union" | "trait":
            bounds = f": {speller.bounds(inner['bounds'])}" if inner.get("bounds") else ""
            yield place, f"{kind}{speller.generics(inner['generics'])}{bounds}"
            for block in (index[id]["inner"]["impl"] for id in inner.get("impls", [])):
                if not block["trait"]:
                    yield from method_facts(speller, place, block)
        case "variant":
            pass
        case _:
            return
    for part in (index[id] for id in parts(inner) if id is not None):
        # Variants, their fields and the items of a trait have no visibility of their own.
        if part["visibility"] in ("public", "default"):
            separator = "." if "struct_field" in part["inner"] else "::"
            yield from item_facts(speller, f"{place}{separator}{part['name']}", part)


def parts(inner: Json) -> list[int | None]:
    """The fields, the variants or the items of a trait."""
    match inner:
        case {"variants": ids} | {"items": ids} | {"fields": ids} | {"kind": {"tuple": ids}}:
            return list(ids)
        case {"kind": {"plain": {"fields": ids}} | {"struct": {"fields": ids}}}:
            return list(ids)
    return []


def method_facts(speller: Speller, owner: str, block: Json) -> Iterator[Fact]:
    speller = replace(speller, bound={"Self": speller.type(block["for"])})
    generics = speller.generics(block["generics"])
    is_generic = generics or "<" in speller.bound["Self"]
    context = f" in impl{generics} {speller.bound['Self']}" if is_generic else ""
    for item in (speller.crate["index"][id] for id in block["items"]):
        if item["visibility"] == "public":
            for place, signature in item_facts(speller, f"{owner}::{item['name']}", item):
                yield place, signature + context
