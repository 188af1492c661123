"""Spells out types and signatures, so that equal ones read the same however they were written."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from .rustdoc import Json


def angled(parts: Iterable[str]) -> str:
    text = ", ".join(parts)
    return f"<{text}>" if text else ""


@dataclass(frozen=True)
class Speller:
    crate: Json
    # What to call the type or trait with an id.
    names: dict[int, str]
    # What `Self` and the parameters of a type alias stand for.
    bound: dict[str, str] = field(default_factory=dict)

    def type(self, node: Json) -> str:
        match node:
            case None:
                return "()"
            case {"primitive": name} | {"generic": name} | {"lifetime": name} | {"outlives": name}:
                return self.bound.get(name, str(name))
            case {"resolved_path": path}:
                return self.path(path)
            case {"type": inner}:
                return self.type(inner)
            case {"tuple": parts}:
                return f"({', '.join(map(self.type, parts))}{',' * (len(parts) == 1)})"
            case {"slice": inner}:
                return f"[{self.type(inner)}]"
            case {"array": {"type": inner, "len": length}}:
                return f"[{self.type(inner)}; {length}]"
            case {"borrowed_ref": {"lifetime": lifetime, "is_mutable": mutable, "type": inner}}:
                lifetime = f"{self.bound.get(lifetime, lifetime)} " if lifetime else ""
                return f"&{lifetime}{'mut ' * mutable}{self.type(inner)}"
            case {"raw_pointer": {"is_mutable": mutable, "type": inner}}:
                return f"*{'mut' if mutable else 'const'} {self.type(inner)}"
            case {"impl_trait": bounds}:
                return f"impl {self.bounds(bounds)}"
            case {"dyn_trait": {"traits": traits, "lifetime": lifetime}}:
                parts = sorted(self.path(each["trait"]) for each in traits)
                lifetimes = [self.bound.get(lifetime, lifetime)] if lifetime else []
                return f"dyn {' + '.join(parts + lifetimes)}"
            case {"trait_bound": {"trait": path, "modifier": modifier}}:
                return ("?" if modifier == "maybe" else "") + self.path(path)
            case {
                "qualified_path": {"self_type": owner, "trait": path, "name": name, "args": args}
            }:
                trait = f" as {self.path(path)}" if path else ""
                return f"<{self.type(owner)}{trait}>::{name}{angled(self.arguments(args))}"
            case {"function_pointer": function}:
                return self.function(function)
        # What is left, such as a constant argument, names no item.
        return json.dumps(node)

    def bounds(self, bounds: list[Json]) -> str:
        return " + ".join(sorted(map(self.type, bounds)))

    def call(self, inputs: Iterable[Json], output: Json) -> str:
        return f"({', '.join(map(self.type, inputs))}) -> {self.type(output)}"

    def arguments(self, args: Json) -> list[str]:
        if not args:
            return []
        if call := args.get("parenthesized"):
            return [self.call(call["inputs"], call["output"])]
        parts = [self.type(each) for each in args["angle_bracketed"]["args"]]
        for each in args["angle_bracketed"]["constraints"]:
            match each["binding"]:
                case {"equality": term}:
                    parts.append(f"{each['name']} = {self.type(term)}")
                case {"constraint": bounds}:
                    parts.append(f"{each['name']}: {self.bounds(bounds)}")
        return parts

    def path(self, path: Json) -> str:
        arguments = self.arguments(path["args"])
        item = self.crate["index"].get(path["id"])
        if not item or "type_alias" not in item["inner"]:
            return self.names.get(path["id"], str(path["path"])) + angled(arguments)
        alias = item["inner"]["type_alias"]
        inside = replace(self, bound={})
        for parameter in alias["generics"]["params"]:
            default = parameter["kind"].get("type", {}).get("default")
            inside.bound[parameter["name"]] = (
                arguments.pop(0) if arguments else inside.type(default)
            )
        return inside.type(alias["type"])

    def generics(self, generics: Json) -> str:
        """A bound reads the same beside its parameter as in a `where` clause."""
        parameters, clauses = [], set()
        for parameter in generics["params"]:
            name = parameter["name"]
            match parameter["kind"]:
                case {"type": {"is_synthetic": False, "bounds": bounds, "default": default}}:
                    parameters.append(f"{name} = {self.type(default)}" if default else name)
                    clauses |= {f"{name}: {self.type(bound)}" for bound in bounds}
                case {"lifetime": {"outlives": lifetimes}}:
                    parameters.append(name)
                    clauses |= {f"{name}: {lifetime}" for lifetime in lifetimes}
                case {"const": {"type": inner}}:
                    parameters.append(f"const {name}: {self.type(inner)}")
        for predicate in generics["where_predicates"]:
            match predicate:
                case {"bound_predicate": {"type": inner, "bounds": bounds}}:
                    clauses |= {f"{self.type(inner)}: {self.type(bound)}" for bound in bounds}
                case {"lifetime_predicate": {"lifetime": name, "outlives": lifetimes}}:
                    clauses |= {f"{name}: {lifetime}" for lifetime in lifetimes}
        return angled(parameters + [f"where {clause}" for clause in sorted(clauses)])

    def function(self, function: Json) -> str:
        generics = self.generics(function["generics"]) if "generics" in function else ""
        call = self.call((type for _, type in function["sig"]["inputs"]), function["sig"]["output"])
        return f"{'async ' * function['header']['is_async']}fn{generics}{call}"
