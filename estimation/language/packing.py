"""Pickle a value that holds expressions, however deep they are."""

import io
import pickle
from typing import Any

from estimation.language.expression import Expression, intern, walk


def pack(value: object) -> bytes:
    """The expressions become a flat table of nodes, and the value refers to its rows."""
    roots: dict[Expression, int] = {}

    class Packer(pickle.Pickler):
        def persistent_id(self, part: object) -> int | None:
            return roots.setdefault(part, len(roots)) if isinstance(part, Expression) else None

    body = io.BytesIO()
    Packer(body).dump(value)
    rows = {node: row for row, node in enumerate(walk(roots))}
    table = [(node.op, [rows[arg] for arg in node.args], node.name, node.shift, node.value) for node in rows]
    return pickle.dumps((table, [rows[root] for root in roots], body.getvalue()))


def unpack(packed: bytes) -> Any:
    table, roots, body = pickle.loads(packed)
    nodes: list[Expression] = []
    for op, args, name, shift, value in table:
        nodes.append(intern(op, tuple(nodes[row] for row in args), name, shift, value))

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, index: int) -> Expression:
            return nodes[int(roots[index])]

    return Unpacker(io.BytesIO(body)).load()
