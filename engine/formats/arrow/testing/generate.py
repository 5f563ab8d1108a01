"""Writes the fixtures with pyarrow: `python3 generate.py`. arrow.test.ts has the values that they must give."""

import datetime as dt
import uuid
from decimal import Decimal
from pathlib import Path

import pyarrow as pa

FIXTURES = Path(__file__).parent.parent / "fixtures"
MOMENT = dt.datetime(1969, 12, 31, 23, 59, 58)
LONG = "a string of more than twelve bytes é"

COLUMNS = {
    "bool": (pa.bool_(), True),
    "int8": (pa.int8(), -128),
    "int64": (pa.int64(), -(2**63)),
    "uint8": (pa.uint8(), 255),
    "uint16": (pa.uint16(), 65535),
    "uint32": (pa.uint32(), 2**32 - 1),
    "uint64": (pa.uint64(), 2**64 - 1),
    "float32": (pa.float32(), 1.5),
    "float64": (pa.float64(), -0.1),
    "decimal128": (pa.decimal128(20, 2), Decimal("-123456789012345678.90")),
    "decimal256": (pa.decimal256(50, 1), Decimal("-" + "9" * 49 + ".5")),
    "string": (pa.string(), "é"),
    "large_string": (pa.large_string(), LONG),
    "short_view": (pa.string_view(), "short"),
    "long_view": (pa.string_view(), LONG),
    "binary": (pa.binary(), b"\x00\xff"),
    "uuid": (pa.uuid(), uuid.UUID(int=1).bytes),
    "date32": (pa.date32(), MOMENT.date()),
    "date64": (pa.date64(), MOMENT.date()),
    "time_s": (pa.time32("s"), MOMENT.time()),
    "time_ns": (pa.time64("ns"), MOMENT.time()),
    "stamp_s": (pa.timestamp("s"), MOMENT),
    "stamp_ns": (pa.timestamp("ns", "Asia/Tokyo"), -1),
    "duration": (pa.duration("ms"), -1500),
    "interval": (pa.month_day_nano_interval(), (14, 3, 2000)),
    "list": (pa.list_(pa.int32()), [1, None]),
    "fixed_list": (pa.list_(pa.int16(), 2), [1, 2]),
    "list_view": (pa.large_list_view(pa.string()), ["a"]),
    "lists": (pa.large_list(pa.list_(pa.int8())), [[1], [], None]),
    "struct": (pa.struct({"when": pa.date32(), "n": pa.int64()}), {"when": MOMENT.date(), "n": 2**60}),
    "map": (pa.map_(pa.int8(), pa.string()), [(1, "a"), (2, None)]),
    "dictionary": (pa.dictionary(pa.uint8(), pa.string()), "coded"),
    "coded_ints": (pa.dictionary(pa.int64(), pa.int32()), 7),
    "coded_list": (pa.list_(pa.dictionary(pa.int8(), pa.string())), ["x", "x"]),
    "null": (pa.null(), None),
}

arrays = {name: pa.array([value, None, value], kind) for name, (kind, value) in COLUMNS.items()}
arrays["float16"] = pa.array([0.5, None, 0.5], pa.float32()).cast(pa.float16())
arrays["runs"] = pa.RunEndEncodedArray.from_arrays([1, 2, 3], ["r", None, "r"])
table = pa.table(arrays)

for name, writer, codec in [
    ("plain.arrow", pa.ipc.new_file, None),
    ("lz4.feather", pa.ipc.new_file, "lz4"),
    ("zstd.arrows", pa.ipc.new_stream, "zstd"),
]:
    with writer(str(FIXTURES / name), table.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as out:
        out.write_table(table, max_chunksize=2)

# A dictionary that grows, and is then replaced.
schema = pa.schema({"word": pa.dictionary(pa.int32(), pa.string())})
with pa.ipc.new_stream(str(FIXTURES / "deltas.arrows"), schema, options=pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True)) as out:
    for codes, words in [([0], ["a"]), ([1, 0], ["a", "b"]), ([0, 1], ["c", None])]:
        out.write_batch(pa.record_batch([pa.DictionaryArray.from_arrays(pa.array(codes, pa.int32()), words)], schema=schema))
