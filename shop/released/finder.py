"""Answers imports of old paths from the tables, loading nothing until it is asked for."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from shop.released.paths import MODULES, NAMES


def serve_released_names() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def __init__(self) -> None:
        self._left: dict[str, dict[str, str]] = defaultdict(dict)
        for old, new in NAMES.items():
            module, _dot, name = old.rpartition(".")
            self._left[MODULES.get(module) or module][name] = new

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        left = self._left.get(name, {})
        if name in MODULES:
            return ModuleSpec(name, _OldPath(left), is_package=True)  # type: ignore[arg-type]
        if left and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithOldNames(name, spec.origin, left)
            return spec
        return None


class _OldPath:
    def __init__(self, left: dict[str, str]) -> None:
        self._left = left

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if new := MODULES[module.__name__]:
            sys.modules[module.__name__] = import_module(new)
        else:
            _answer_for(self._left, module)


class _WithOldNames(SourceFileLoader):
    def __init__(self, name: str, path: str, left: dict[str, str]) -> None:
        super().__init__(name, path)
        self._left = left

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _answer_for(self._left, module)


def _answer_for(left: dict[str, str], module: ModuleType) -> None:
    vars(module)["__getattr__"] = partial(_old_name, module.__name__, left)


def _old_name(module: str, left: dict[str, str], name: str) -> Any:
    if name not in left:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return resolve_name(":".join(left[name].rsplit(".", 1)))
