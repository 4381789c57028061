"""What a function is made of, in a form that is the same in every process.

A pickle will not do: it names a module's functions without their code, holds file names and line
numbers, orders sets by chance, and is one lump, in which a call counter looks like a new problem.
"""

import datetime
import dis
import enum
import hashlib
import io
import logging
import numbers
import os
import site
import sys
import sysconfig
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, lru_cache, partial
from types import (
    BuiltinFunctionType,
    CodeType,
    FunctionType,
    MappingProxyType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, NamedTuple

import numpy as np

DEEPEST = 12  # references away from the function
MOST_PARTS = 32  # A larger container is one part.

_PLAIN = (type(None), numbers.Number, str, bytes, range, slice, enum.Enum, np.generic)
_TIMES = (datetime.date, datetime.timedelta)
_PLUMBING = (io.IOBase, logging.Logger, logging.Handler, threading.Thread, ModuleType)
_CODE = ""  # the name under which the walk gives code
_Parts = Iterator[tuple[str, str]]


class Fingerprint(NamedTuple):
    code: str
    """A digest of the user's own code that the functions refer to, without comments or layout."""
    data: dict[str, str]
    """A digest of each value that this code can read, by name."""


def fingerprint(functions: Mapping[str, Any]) -> Fingerprint:
    walk = _Walk()
    parts = [part for name, value in functions.items() for part in walk.parts(name, value, 0)]
    code = sorted({text for name, text in parts if name == _CODE})
    return Fingerprint(_hash(code), {name: _hash([text]) for name, text in parts if name != _CODE})


def digest(value: Any) -> str:
    """One digest for all of a value."""
    return _hash(text for _, text in _Walk().parts("value", value, 0))


class _Walk:
    def __init__(self) -> None:
        self.seen: dict[int, Any] = {}  # The values keep their ids from being used again.

    def parts(self, name: str, value: Any, depth: int) -> _Parts:
        kind = type(value)
        if issubclass(kind, (*_PLAIN, *_TIMES)):
            yield name, repr(value)
        elif issubclass(kind, os.PathLike):
            yield name, str(os.fspath(value))
        elif issubclass(kind, _PLUMBING) or depth > DEEPEST:
            yield name, ""
        elif id(value) not in self.seen:
            self.seen[id(value)] = value
            try:
                label, members, whole = _take_apart(value)
            except Exception:  # A proxy or a foreign object may answer any question so.
                label, members, whole = _name(kind), [], True
            if isinstance(value, FunctionType) and _is_users(value.__globals__):
                yield _CODE, _read(value.__code__).digest
            inner = (p for key, v in members for p in self.parts(name + key, v, depth + 1))
            if whole:
                yield name, _hash([label, *(text for _, text in inner)])
            else:
                if label:
                    yield name, label
                yield from inner


def _take_apart(value: Any) -> tuple[str, list[tuple[str, Any]], bool]:
    """A label, the named members, and whether they make one part and not one each."""
    if isinstance(value, FunctionType):
        own = _is_users(value.__globals__)
        return "" if own else _name(value), _dotted(_variables(value, own)), False
    if isinstance(value, MethodType):
        return "", [("", value.__func__), (".self", value.__self__)], False
    if isinstance(value, partial):
        return "", _dotted({k: getattr(value, k) for k in ("func", "args", "keywords")}), False
    if isinstance(value, type):
        own_classes = [base for base in value.__mro__[::-1] if _is_users_class(base)]
        members = {k: v for base in own_classes for k, v in vars(base).items() if k[:2] != "__"}
        return _name(value), _dotted(members), False
    if isinstance(value, (staticmethod, classmethod, property)):
        return "", [("", value.fget if isinstance(value, property) else value.__func__)], False
    if isinstance(value, (set, frozenset)):
        return _hash(sorted(map(digest, value))), [], True
    if isinstance(value, (dict, MappingProxyType)):
        keys = [repr(key) if isinstance(key, _PLAIN) else digest(key) for key in list(value)]
        items = sorted(zip(keys, list(value.values()), strict=False), key=lambda item: item[0])
        return _hash(sorted(keys)), [(f"[{k}]", v) for k, v in items], len(keys) > MOST_PARTS
    if isinstance(value, (tuple, list, deque)):
        if not isinstance(value, tuple) and set(map(type, value)) <= {int, float, str}:
            return repr(value), [], True
        is_record = isinstance(value, tuple) or any(map(callable, value))
        whole = len(value) > MOST_PARTS or not is_record
        return str(len(value)), [(f"[{i}]", item) for i, item in enumerate(list(value))], whole
    if isinstance(value, np.ndarray):
        if value.dtype.hasobject:
            return str(value.shape), [("", value.tolist())], True
        content = hashlib.sha256(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        return f"{value.dtype}{value.shape}{content.hexdigest()}", [], True
    return _take_object_apart(value)


def _take_object_apart(value: Any) -> tuple[str, list[tuple[str, Any]], bool]:
    kind = type(value)
    attributes = dict(getattr(value, "__dict__", {}))
    for base in kind.__mro__:
        slots = [k for k, v in vars(base).items() if isinstance(v, MemberDescriptorType)]
        attributes |= {k: getattr(value, k, None) for k in slots if k[:2] != "__"}
    if "__wrapped__" in attributes:  # compiled or cached
        return "", [("", attributes["__wrapped__"])], False
    if _is_users_class(kind):
        call = {"__call__": kind.__call__} if callable(value) else {}
        return "", _dotted(call | attributes | {"__class__": kind}), False
    if hasattr(kind, "to_numpy"):  # a table, whose insides change as it is read
        return (
            _name(kind),
            [("", value.to_numpy()), ("", list(getattr(value, "columns", ())))],
            True,
        )
    if isinstance(value, (BuiltinFunctionType, np.ufunc)):
        owner = getattr(value, "__self__", None)
        return value.__name__, [("", owner)], True
    if not attributes and not kind.__module__.startswith(("numpy.random", "_random")):
        return _name(kind), [("", value.__reduce_ex__(2)[1:3])], True  # written in C
    is_open = kind is SimpleNamespace or kind.__module__.startswith("conglo.")
    return _name(kind), _dotted(attributes), not is_open


def _variables(function: FunctionType, with_globals: bool) -> dict[str, Any]:
    """What a function can read besides its arguments."""
    code, found = function.__code__, dict(function.__kwdefaults__ or {})
    arguments = code.co_varnames[: code.co_argcount]
    found |= dict(zip(arguments[::-1], (function.__defaults__ or ())[::-1], strict=False))
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            found[name] = cell.cell_contents
    if with_globals:
        _, names, attributes = _read(code)
        found |= {name: function.__globals__[name] for name in names & set(function.__globals__)}
        for name, module in list(found.items()):
            if isinstance(module, ModuleType) and _is_users(vars(module)):
                found |= {f"{name}.{k}": v for k, v in vars(module).items() if k in attributes}
    return {name: value for name, value in found.items() if not isinstance(value, ModuleType)}


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


class _Code(NamedTuple):
    digest: str
    globals: set[str]
    attributes: set[str]


@lru_cache(maxsize=1024)
def _read(code: CodeType) -> _Code:
    steps = [s for inner in _nested(code) for s in dis.get_instructions(inner) if s.opname != "NOP"]
    arguments = [None if isinstance(s.argval, CodeType) else s.argval for s in steps]
    return _Code(
        _hash(step.opname + digest(value) for step, value in zip(steps, arguments, strict=True)),
        {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")},
        {name for inner in _nested(code) for name in inner.co_names},
    )


def _is_users(namespace: Mapping[str, Any]) -> bool:
    """Whether a module is the user's, and not installed: a library is known by its name alone."""
    name, file = str(namespace.get("__name__")), str(namespace.get("__file__"))
    if name.partition(".")[0] in {"conglo", *sys.builtin_module_names}:
        return False
    return name == "__main__" or not file.startswith(_library_folders())


def _is_users_class(kind: type) -> bool:
    return _is_users(getattr(sys.modules.get(kind.__module__), "__dict__", {}))


@cache
def _library_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return tuple(folder + os.sep for folder in folders)


def _dotted(members: Mapping[str, Any]) -> list[tuple[str, Any]]:
    return [(f".{name}", members[name]) for name in sorted(members)]


def _name(thing: Any) -> str:
    return str(thing.__qualname__)


def _hash(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode(errors="backslashreplace")).hexdigest()[:12]
