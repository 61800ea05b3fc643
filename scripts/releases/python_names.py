"""The public Python names, one to a line, and whether such a line still holds."""

import ast
import dis
import inspect
import pkgutil
from enum import Enum
from importlib import import_module
from pathlib import Path

import shop

# `shop.released` only serves names that an earlier release has recorded.
UNPROMISED = ("web", "cli", "demo", "released")


def describe():
    root = Path(shop.__file__).parent
    for file in sorted(root.rglob("*.py")):
        parts = [p for p in file.relative_to(root).with_suffix("").parts if p != "__init__"]
        if not any(p.startswith("_") for p in parts) and not (parts and parts[0] in UNPROMISED):
            yield from _module(import_module(".".join(["shop", *parts])))


def _module(module):
    yield f"module {module.__name__}"
    for name in _public({*_defined_in(module), *getattr(module, "__all__", ())}):
        path, thing = f"{module.__name__}:{name}", getattr(module, name)
        if inspect.isclass(thing) and _is_ours(thing):
            yield from _class(path, thing)
        elif inspect.isfunction(inspect.unwrap(thing)):
            yield f"call {path} {_shape(inspect.signature(thing))}"
        else:
            yield f"name {path}"


def _defined_in(module):
    for node in ast.parse(Path(module.__file__).read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign) or (isinstance(node, ast.AnnAssign) and node.value):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (each.id for each in ast.walk(target) if isinstance(each, ast.Name))


def _class(path, cls):
    yield f"class {path} {' '.join(sorted(getattr(cls, '__abstractmethods__', ())))}".rstrip()
    for base in cls.__mro__[1:]:
        if (_is_ours(base) or base in cls.__bases__) and issubclass(base, Exception):
            yield f"error {path} {base.__module__}:{base.__name__}"
    members = getattr(cls, "__members__", {})
    for name, member in members.items():
        yield f"member {path}.{name} {member.value!r}"
    built_by_us = any({"__init__", "__new__"} & set(vars(each)) for each in _our_classes(cls))
    if built_by_us and not issubclass(cls, Enum) and not getattr(cls, "_is_protocol", False):
        yield f"call {path} {_shape(inspect.signature(cls))}"
    declared = {name for each in _our_classes(cls) for name in vars(each)}
    for name in _public((declared | _instance_attributes(cls)) - set(members)):
        found = inspect.getattr_static(cls, name, None)
        if inspect.isfunction(found) or isinstance(found, classmethod | staticmethod):
            yield f"call {path}.{name} {_shape(_method_signature(cls, name))}"
        else:
            yield f"attribute {path}.{name}"


def _public(names):
    return sorted(name for name in names if not name.startswith("_"))


def _is_ours(cls):
    return cls.__module__.partition(".")[0] == "shop"


def _our_classes(cls):
    return filter(_is_ours, cls.__mro__)


def _instance_attributes(cls):
    """What only an instance has: fields without a default, and whatever `__init__` sets."""
    names = set()
    for each in _our_classes(cls):
        names |= set(inspect.get_annotations(each))
        if inspect.isfunction(init := inspect.unwrap(vars(each).get("__init__"))):
            names |= {op.argval for op in dis.get_instructions(init) if op.opname == "STORE_ATTR"}
    return names


def _method_signature(cls, name):
    signature = inspect.signature(getattr(cls, name))
    if inspect.isfunction(inspect.getattr_static(cls, name, None)):
        first, *rest = signature.parameters.values()
        return signature if first.kind is first.VAR_POSITIONAL else inspect.Signature(rest)
    return signature


def _shape(signature):
    """Such as `(order, reason=..., *, by)`."""
    bare = [
        each.replace(
            annotation=each.empty, default=each.empty if each.default is each.empty else ...
        )
        for each in signature.parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=...")


def problem(kind, path, detail):
    """Why a line no longer holds, or None."""
    try:
        return CHECKS[kind](path, detail)
    except (ImportError, AttributeError, TypeError) as error:
        return str(error)


def _check_name(path, _detail):
    pkgutil.resolve_name(path if ":" in path else f"{path}:")


def _check_class(path, abstract):
    if not inspect.isclass(cls := pkgutil.resolve_name(path)):
        return "it is not a class"
    added = set(getattr(cls, "__abstractmethods__", ())) - set(abstract.split())
    return f"a subclass must now define {', '.join(sorted(added))}" if added else None


def _check_error(path, base):
    caught = issubclass(pkgutil.resolve_name(path), pkgutil.resolve_name(base))
    return None if caught else "that no longer catches it"


def _check_member(path, value):
    now = repr(pkgutil.resolve_name(path).value)
    return None if now == value else f"its value is now {now}"


def _check_attribute(path, _detail):
    owner, _dot, name = path.rpartition(".")
    cls = pkgutil.resolve_name(owner)
    return None if name in {*dir(cls), *_instance_attributes(cls)} else "it is gone"


def _check_call(path, shape):
    if "." in path.partition(":")[2]:
        owner, _dot, name = path.rpartition(".")
        now = _method_signature(pkgutil.resolve_name(owner), name)
    else:
        now = inspect.signature(pkgutil.resolve_name(path))
    then = ast.parse(f"def released{shape}: pass").body[0].args
    for args, keywords in _calls(then):
        for name, value in now.bind(*args, **dict.fromkeys(keywords, "")).arguments.items():
            if isinstance(value, str) and value and value != name:
                return f"the place of {value} now belongs to {name}"
    return None


def _calls(then):
    """The shortest and the longest call, each by position and by keyword."""
    # The name of an argument that only goes by position is free to change.
    unnamed, named = [""] * len(then.posonlyargs), [each.arg for each in then.args]
    positional, keywords = unnamed + named, [each.arg for each in then.kwonlyargs]
    fewest = positional[: len(positional) - len(then.defaults)]
    needed = [name for name, default in zip(keywords, then.kw_defaults, strict=True) if not default]
    for args, more in ((fewest, needed), (positional, keywords)):
        yield args, more
        yield args[: len(unnamed)], args[len(unnamed) :] + more
    if then.vararg:
        yield positional + [""] * 9, needed
    if then.kwarg:
        yield fewest, [*needed, "any_other_keyword"]


CHECKS = {
    "module": _check_name,
    "name": _check_name,
    "class": _check_class,
    "error": _check_error,
    "member": _check_member,
    "attribute": _check_attribute,
    "call": _check_call,
}
