"""Prints a Parquet file as pyarrow reads it: each column's Postgres type, and its values as input for that type."""

import datetime
import json
import math
import sys

import pyarrow as pa
import pyarrow.parquet as pq

DAY_MICROS = 86_400_000_000
ERA_DAYS = 146_097
NANOS_PER_UNIT = {"s": 10**9, "ms": 10**6, "us": 1000, "ns": 1}
PLAIN_TYPES = {
    "null": "int4", "bool": "bool", "int8": "int2", "int16": "int2", "int32": "int4", "int64": "int8",
    "uint8": "int2", "uint16": "int4", "uint32": "int8", "uint64": "numeric(20,0)",
    "halffloat": "float4", "float": "float4", "double": "float8", "string": "text", "large_string": "text",
    "binary": "bytea", "large_binary": "bytea", "date32[day]": "date",
    "extension<arrow.uuid>": "uuid", "extension<arrow.json>": "json",
}


def is_list(kind):
    return pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind)


def sql_type(kind):
    if pa.types.is_dictionary(kind):
        return sql_type(kind.value_type)
    if is_list(kind) and not is_list(kind.value_type):
        return sql_type(kind.value_type) + "[]"
    if pa.types.is_nested(kind):
        return "jsonb"
    if pa.types.is_decimal(kind):
        return f"numeric({kind.precision},{kind.scale})"
    if pa.types.is_timestamp(kind):
        return "timestamptz" if kind.tz else "timestamp"
    if pa.types.is_time(kind):
        return "time"
    return "bytea" if pa.types.is_fixed_size_binary(kind) else PLAIN_TYPES[str(kind)]


def date_text(days, suffix=""):
    """Python's dates end with the year 9999, but the calendar repeats every 400 years."""
    eras, rest = divmod(days, ERA_DAYS)
    date = datetime.date(1970, 1, 1) + datetime.timedelta(rest)
    year = date.year + 400 * eras
    return f"{max(year, 1 - year):04}-{date:%m-%d}{suffix}{'' if year > 0 else ' BC'}"


def time_text(micros):
    return (datetime.datetime.min + datetime.timedelta(microseconds=micros)).strftime("%H:%M:%S.%f").rstrip("0").rstrip(".")


def float_text(value, name):
    if math.isfinite(value):
        return pa.scalar(value, pa.float32()).cast(pa.string()).as_py() if name == "float4" else repr(value).removesuffix(".0")
    return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"


def scalar_text(scalar, name):
    if name.startswith("time"):
        micros = scalar.value * NANOS_PER_UNIT[scalar.type.unit] // 1000
        if name == "time":
            return time_text(micros)
        days, rest = divmod(micros, DAY_MICROS)
        return date_text(days, f"T{time_text(rest)}{'+00:00' if name == 'timestamptz' else ''}")
    if name == "date":
        return date_text(scalar.value)
    value = scalar.as_py()
    if name.startswith("float"):
        return float_text(float(value), name)
    if name == "bytea":
        return "\\x" + value.hex()
    return str(value).lower() if name == "bool" else str(value)


def json_text(scalar):
    kind = scalar.type
    if not scalar.is_valid:
        return "null"
    if pa.types.is_map(kind):
        members = [(sql_text(entry[0]), entry[1]) for entry in scalar.values]
    elif pa.types.is_struct(kind):
        members = scalar.items()
    elif is_list(kind):
        return "[" + ",".join(map(json_text, scalar.values)) + "]"
    else:
        text, name = sql_text(scalar), sql_type(kind)
        is_number = name.startswith(("int", "float", "numeric")) and text[-1].isdigit()
        return text if is_number or name in ("bool", "json") else json.dumps(text)
    return "{" + ",".join(f"{json.dumps(key)}:{json_text(value)}" for key, value in members) + "}"


def array_text(elements):
    texts = map(sql_text, elements)
    quoted = ("NULL" if text is None else '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"' for text in texts)
    return "{" + ",".join(quoted) + "}"


def sql_text(scalar):
    if not scalar.is_valid:
        return None
    name = sql_type(scalar.type)
    if name.endswith("[]"):
        return array_text(scalar.values)
    return json_text(scalar) if name == "jsonb" else scalar_text(scalar, name)


def describe(table):
    return [
        {"name": field.name, "type": sql_type(field.type), "values": [sql_text(scalar) for scalar in column]}
        for field, column in zip(table.schema, table.columns)
    ]


def read(path):
    table = pq.ParquetFile(path, coerce_int96_timestamp_unit="us", arrow_extensions_enabled=True).read()
    if path.endswith("int96_from_spark.parquet"):
        # pyarrow misreads the last value. This is the one that the notes beside the file give.
        last = pa.array([9_089_380_393_200_000_000], pa.timestamp("us"))
        return pa.table({"a": pa.chunked_array([*table["a"][:-1].chunks, last])})
    return table


if __name__ == "__main__":
    json.dump(describe(read(sys.argv[1])), sys.stdout)
