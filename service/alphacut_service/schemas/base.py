"""Shorthand for describing replies. The library's `to_dict` writes them, as marshmallow would be slow."""

from collections.abc import Sequence
from typing import Any

from marshmallow import INCLUDE, Schema, fields

NUMBER = {"type": "number"}
TEXT = {"type": "string"}
NULL = {"type": "null"}
ENDLESS = {"enum": ["Infinity", "-Infinity"]}
VALUE = {"anyOf": [NUMBER, ENDLESS]}
VALUE_OR_NULL = {"anyOf": [NUMBER, ENDLESS, NULL]}
LEVEL = {"type": "number", "minimum": 0, "maximum": 1}
COUNT = {"type": "integer", "minimum": 0}
FLAG = {"type": "boolean"}

JsonSchema = dict[str, Any]


class Reply(Schema):
    class Meta:
        unknown = INCLUDE  # a later release may add fields


def ref(name: str) -> JsonSchema:
    return {"$ref": f"#/components/schemas/{name}"}


def or_null(shape: JsonSchema) -> JsonSchema:
    return {"anyOf": [shape, NULL]}


def one_of(choices: Sequence[str]) -> JsonSchema:
    return {"type": "string", "enum": list(choices)}


def list_of(shape: JsonSchema, length: int | None = None) -> JsonSchema:
    exactly = {} if length is None else {"minItems": length, "maxItems": length}
    return {"type": "array", "items": shape, **exactly}


def by_name(shape: JsonSchema) -> JsonSchema:
    return {"type": "object", "additionalProperties": shape}


class Shaped(fields.Field[Any]):
    """A field that JSON Schema describes directly, such as a number that may be "Infinity"."""

    def __init__(self, shape: JsonSchema, description: str = "", *, required: bool = True) -> None:
        super().__init__(required=required, metadata={"description": description} if description else {})
        self.shape = shape


def nested(schema: type[Schema], description: str = "", **kwargs: Any) -> fields.Nested:
    metadata = {"description": description} if description else {}
    return fields.Nested(schema, metadata=metadata, **{"required": True, **kwargs})


def many(schema: type[Schema], description: str = "") -> fields.List[Any]:
    metadata = {"description": description} if description else {}
    return fields.List(fields.Nested(schema), required=True, metadata=metadata)


FUZZY_VALUE = {**list_of(NUMBER, 4), "description": "Low, core low, core high, high; the ends are at t = 1."}
PLAN = {**by_name(NUMBER), "description": "The amount of each variable. Zeros are left out."}


class Span(Reply):
    t = Shaped(list_of(NUMBER, 2), "Its first and last level t = g(α), rising.")
    alpha = Shaped(list_of(LEVEL, 2), "`alpha[k]` belongs to `t[k]`.")
