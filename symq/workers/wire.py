"""Messages between a caller and its worker.

SymPy's own pickling rebuilds each node through its evaluating constructor, which is slow and changes a
formula that was typed unevaluated. Here the common nodes are put back exactly as they were.
"""

from __future__ import annotations

import io
import pickle
import struct
from typing import IO, Any

import cloudpickle
import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.core.relational import Relational

_LENGTH = struct.Struct("!Q")


def _operation(cls: Any, args: tuple[Any, ...], commutative: bool) -> Any:
    node = sp.Basic.__new__(cls, *args)
    node.is_commutative = commutative
    return node


def _call(cls: Any, args: tuple[Any, ...]) -> Any:
    node = sp.Basic.__new__(cls, *args)
    if isinstance(node, sp.Function):
        node.nargs = cls.nargs
    return node


def _undefined(name: str, assumptions: dict[str, Any]) -> Any:
    return sp.Function(name, **assumptions)


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        cls = type(obj)
        if cls is sp.Add or cls is sp.Mul or cls is sp.Pow:
            return _operation, (cls, obj.args, obj.is_commutative)
        if cls is UndefinedFunction:
            return _undefined, (obj.__name__, obj._kwargs)
        plain = isinstance(obj, sp.Function) and not isinstance(obj, AppliedUndef | sp.hyper | sp.meijerg)
        if isinstance(obj, Relational) or (plain and cls.__module__.startswith("sympy.")):
            return _call, (cls, obj.args)
        return super().reducer_override(obj)


def encode(message: Any) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer, protocol=pickle.HIGHEST_PROTOCOL).dump(message)
    return buffer.getvalue()


def decode(data: bytes) -> Any:
    return pickle.loads(data)


def write(stream: IO[bytes], data: bytes) -> None:
    stream.write(_LENGTH.pack(len(data)) + data)
    stream.flush()


def read(stream: IO[bytes]) -> bytes:
    """The next message. Raises EOFError when the other end has gone."""
    head = stream.read(_LENGTH.size)
    if len(head) == _LENGTH.size:
        (length,) = _LENGTH.unpack(head)
        data = stream.read(length)
        if len(data) == length:
            return data
    raise EOFError
