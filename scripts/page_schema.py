"""Prints a JSON Schema of all that passes between Python and the pages.

`npm run lint` turns it into the types that the pages' scripts are checked against.
"""

import json

import msgspec

from macroroute.live.actions import Action
from macroroute.live.meter import Progress
from macroroute.live.session import LiveData, Outcome
from macroroute.replay.page import ROWS, ReplayData


def closed(schema):
    """The same schema, with no room for other keys, and with tuples in the older spelling."""
    if isinstance(schema, list):
        return [closed(part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {key: closed(part) for key, part in schema.items()}
    if "prefixItems" in schema:
        schema["items"] = schema.pop("prefixItems")
        schema["minItems"] = schema["maxItems"] = len(schema["items"])
    # Python writes every field. Only an action, which is closed already, may leave some out.
    if "properties" in schema and "additionalProperties" not in schema:
        schema |= {"required": list(schema["properties"]), "additionalProperties": False}
    return schema


(action, *_), types = msgspec.json.schema_components(
    [Action, LiveData, Outcome, Progress, ReplayData]
)
# A script reads a row only through `named`, so the row's type shows its fields and no positions.
rows = {}
for kind, struct in ROWS.items():
    fields = zip(struct.__struct_fields__, types[struct.__name__]["prefixItems"], strict=True)
    rows[kind] = {"properties": dict(fields)}
    types[struct.__name__] = {"properties": {"rowOf": {"const": kind}}}
types |= {"Action": action, "Rows": {"properties": rows}}
everything = {name: {"$ref": f"#/$defs/{name}"} for name in types}
print(json.dumps(closed({"title": "All", "properties": everything, "$defs": types})))
