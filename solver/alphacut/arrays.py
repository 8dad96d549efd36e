"""Array types, and the one binary format in which arrays are stored."""

import json
import math
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphacut.errors import AlphacutError

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]

FORMAT_VERSION = 1
_PREFIX = struct.Struct("<4sIQ")  # mark, format version, length of the JSON header
_MARK = b"ACUT"
_ALIGNMENT = 8


def pack(fields: Mapping[str, Any]) -> bytes:
    """Arrays and JSON values as bytes. Unlike npz, they open again without a copy."""
    arrays = {key: np.asarray(v, order="C") for key, v in fields.items() if isinstance(v, np.ndarray)}
    header = {
        "values": {key: value for key, value in fields.items() if key not in arrays},
        "arrays": {key: [array.dtype.str, array.shape] for key, array in arrays.items()},
    }
    text = json.dumps(header, separators=(",", ":")).encode()
    blocks = [text, *(array.tobytes() for array in arrays.values())]
    padded = [part for block in blocks for part in (block, bytes(-len(block) % _ALIGNMENT))]
    return b"".join([_PREFIX.pack(_MARK, FORMAT_VERSION, len(text)), *padded])


def unpack(data: bytes) -> dict[str, Any]:
    """The fields that `pack` was given. The arrays are read-only."""
    mark, version, length = _PREFIX.unpack_from(data)
    if mark != _MARK or version > FORMAT_VERSION:
        raise AlphacutError(
            f"This record has format {mark!r} version {version}, and this release reads up to "
            f"version {FORMAT_VERSION}. Open it with the release that wrote it, or a later one."
        )
    offset = _PREFIX.size + length
    header = json.loads(data[_PREFIX.size : offset])
    fields: dict[str, Any] = header["values"]
    for key, (dtype, shape) in header["arrays"].items():
        offset += -offset % _ALIGNMENT
        fields[key] = np.frombuffer(data, dtype, math.prod(shape), offset).reshape(shape)
        offset += fields[key].nbytes
    return fields
