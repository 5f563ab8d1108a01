"""Writes ../fixtures with pyarrow and DuckDB. The data is seeded, so only a new writer changes the files."""

import json
import random
import struct
import uuid
from decimal import Decimal
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

import expected

FIXTURES = Path(__file__).parent.parent / "fixtures"
WORDS = ["", "a", "ab", "abc", "b%", "zebra", "é", "日本語", "\ufffd", "😀", 'say "\\"\n\x1f', "a longer value than sixteen bytes"]
NAN, INFINITY = float("nan"), float("inf")
rng = random.Random(1)


def write(name, table, **options):
    pq.write_table(table, FIXTURES / f"{name}.parquet", store_schema=False, **options)


def record(name, source):
    columns = expected.describe(expected.read(str(FIXTURES / f"{source}.parquet")))
    lines = ",\n".join(json.dumps(column, ensure_ascii=False) for column in columns)
    (FIXTURES / f"{name}.json").write_text(f"[\n{lines}\n]\n", encoding="utf-8")


def maybe(value):
    return None if rng.random() < 0.2 else value


def column(kind, draw, edges=(), rows=40):
    return pa.array([*edges, *(maybe(draw()) for _ in range(rows - len(edges)))], kind)


def integers(kind, low, high):
    return column(kind, lambda: rng.randint(low, high), [low, high])


def decimals(precision, scale):
    kind = (pa.decimal128 if precision <= 38 else pa.decimal256)(precision, scale)
    limit = 10**precision - 1
    scaled = lambda digits: Decimal(f"{digits}e-{scale}")
    return column(kind, lambda: scaled(rng.randint(-limit, limit) >> rng.randrange(precision * 3)), [scaled(limit), scaled(-limit)])


def flat_table():
    floats = [NAN, INFINITY, -INFINITY, -0.0]
    halves = struct.pack("<40H", 1, 0x3FF, 0x7BFF, 0x7C00, 0xFC00, 0x7E00, 0x8000, *(rng.getrandbits(16) for _ in range(33)))
    columns = {
        "bool": column(pa.bool_(), lambda: rng.random() < 0.5),
        **{f"int{bits}": integers(pa.type_for_alias(f"int{bits}"), -(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for bits in (8, 16, 32, 64)},
        **{f"uint{bits}": integers(pa.type_for_alias(f"uint{bits}"), 0, 2**bits - 1) for bits in (8, 16, 32, 64)},
        "half": pa.Array.from_buffers(pa.float16(), 40, [None, pa.py_buffer(halves)]),
        "float": column(pa.float32(), rng.random, floats),
        "double": column(pa.float64(), rng.random, floats),
        **{f"decimal{precision}": decimals(precision, scale) for precision, scale in [(9, 2), (18, 0), (38, 10), (50, 45)]},
        "text": column(pa.string(), lambda: rng.choice(WORDS)),
        "binary": column(pa.binary(), lambda: rng.randbytes(rng.randrange(5))),
        "fixed": column(pa.binary(3), lambda: rng.randbytes(3)),
        "uuid": column(pa.uuid(), lambda: uuid.UUID(int=rng.getrandbits(128)).bytes),
        "json": column(pa.json_(), lambda: json.dumps({"b": rng.randrange(3), "a": None})),
        "date": integers(pa.date32(), -1_000_000, 4_000_000),
        "time_ms": integers(pa.time32("ms"), 0, 86_399_999),
        "time_us": integers(pa.time64("us"), 0, 86_399_999_999),
        "time_ns": integers(pa.time64("ns"), 0, 86_399_999_999_999),
        **{f"timestamp_{unit}": integers(pa.timestamp(unit), -(10**digits), 10**digits) for unit, digits in [("ms", 14), ("us", 17), ("ns", 18)]},
        "timestamptz": integers(pa.timestamp("us", "UTC"), 0, 10**15),
        "nothing": pa.nulls(40, pa.string()),
    }
    return pa.table(columns).append_column(pa.field("required", pa.int32(), False), pa.array(range(40), pa.int32()))


def write_flat():
    table = flat_table()
    pages = {"max_rows_per_page": 13, "write_statistics": False}
    write("flat-dictionary", table, compression="snappy", row_group_size=25)
    write("flat-plain", table, compression="none", use_dictionary=False, write_page_checksum=True, **pages)
    write("flat-fallback", table, compression="lz4", dictionary_pagesize_limit=16, write_batch_size=8, **pages)
    write("flat-v2", table, compression="zstd", data_page_version="2.0", store_decimal_as_integer=True, **pages)
    physical = {leaf.name: leaf.physical_type for leaf in pq.ParquetFile(FIXTURES / "flat-plain.parquet").schema}

    def encoded(name, compression, by_type):
        encodings = {leaf: by_type[kind] for leaf, kind in physical.items() if kind in by_type}
        write(name, table, compression=compression, use_dictionary=False, column_encoding=encodings, write_statistics=False)

    fixed = "FIXED_LEN_BYTE_ARRAY"
    encoded("flat-delta", "gzip", {"BOOLEAN": "RLE", **dict.fromkeys(["INT32", "INT64"], "DELTA_BINARY_PACKED"), **dict.fromkeys(["BYTE_ARRAY", fixed], "DELTA_BYTE_ARRAY")})
    encoded("flat-split", "brotli", {"BYTE_ARRAY": "DELTA_LENGTH_BYTE_ARRAY", **dict.fromkeys(["INT32", "INT64", "FLOAT", "DOUBLE", fixed], "BYTE_STREAM_SPLIT")})
    record("flat", "flat-plain")
    write("int96", pa.table({"at": integers(pa.timestamp("us"), -(10**16), 10**17)}), use_deprecated_int96_timestamps=True)
    record("int96", "int96")


def some(draw):
    return [maybe(draw()) for _ in range(rng.randrange(4))]


def write_nested():
    number = lambda: rng.randrange(100)
    word = lambda: rng.choice(WORDS)
    point = pa.struct([("yy", pa.float64()), ("x", pa.list_(pa.string()))])
    draw_point = lambda: {"yy": maybe(rng.choice([1.5, -0.0, 1e30, -1.25e-7, 1e-300, 1234567890123456.5, NAN, -INFINITY])), "x": maybe(some(word))}
    pairs = lambda draw: [(word(), draw()) for _ in range(rng.randrange(6))]
    flat = flat_table()
    table = pa.table({
        "numbers": column(pa.list_(pa.int64()), lambda: some(number)),
        "words": column(pa.list_(pa.string()), lambda: some(word)),
        "ragged": column(pa.list_(pa.list_(pa.int32())), lambda: some(lambda: some(number))),
        "point": column(point, draw_point),
        "points": column(pa.list_(point), lambda: some(draw_point)),
        "by_number": column(pa.map_(pa.int32(), point), lambda: [(number(), maybe(draw_point())) for _ in range(rng.randrange(3))]),
        "by_word": column(pa.map_(pa.string(), pa.map_(pa.string(), pa.int8())), lambda: pairs(lambda: maybe(pairs(number)))),
        **{f"{name}s": pa.ListArray.from_arrays([0, 9, *[40] * 39], flat[name].chunk(0)) for name in ["bool", "int8", "float", "decimal38", "decimal50", "date", "timestamptz", "uuid", "nothing"]},
        "scalars": flat.select(["bool", "uint64", "float", "decimal9", "binary", "json", "date", "time_ms", "timestamp_us", "timestamptz"]).to_struct_array(),
    })
    write("nested", table, compression="none", max_rows_per_page=13, write_statistics=False)
    write("nested-v2", table, data_page_version="2.0", use_dictionary=False, row_group_size=25, use_compliant_nested_type=False)
    record("nested", "nested")


def write_clustered():
    """Values drift with the row number, so that statistics prove all three verdicts."""
    rows = range(1200)
    drift = lambda row: row // 30 + rng.randrange(3) * (row // 100 % 2)
    sparse = lambda row, value: None if 300 <= row < 450 or (row > 900 and rng.random() < 0.1) else value
    table = pa.table({
        "id": pa.array(rows, pa.int32()),
        "number": pa.array([sparse(row, drift(row) - 20) for row in rows], pa.int64()),
        "unsigned": pa.array([drift(row) * 10**8 for row in rows], pa.uint32()),
        "float": [sparse(row, NAN if row % 170 == 0 or 600 <= row < 700 else (drift(row) - 20) / -2) for row in rows],
        "decimal": pa.array([Decimal(drift(row) - 20) * 9 for row in rows], pa.decimal128(20, 2)),
        "text": [sparse(row + 100, sorted(WORDS)[row // 100] + "xyz"[: drift(row) % 3]) for row in rows],
        "at": pa.array([(drift(row) - 20) * 700 for row in rows], pa.timestamp("ns")),
        "flag": [row // 250 % 2 == 0 for row in rows],
        "list": pa.array([some(lambda: row) for row in rows], pa.list_(pa.int32())),
    })
    write("clustered", table, compression="zstd", row_group_size=400, write_page_index=True, use_dictionary=["text"], data_page_size=100, write_batch_size=10, max_rows_per_page=90)


def write_large():
    """One row group that is cut into fragments: with a page index, without one, and as one page a column."""
    rows = range(300_000)
    table = pa.table({
        "id": pa.array(rows, pa.int64()),
        "label": [None if row % 1000 == 0 else f"n{row // 50_000}" for row in rows],
        "list": pa.array([[row // 7000] * (row // 9000 % 3) for row in rows], pa.list_(pa.int32())),
    })
    options = {"compression": "zstd", "use_dictionary": ["label", "list.list.element"], "column_encoding": {"id": "DELTA_BINARY_PACKED"}}
    write("large-indexed", table, write_page_index=True, max_rows_per_page=21_001, **options)
    write("large", table, max_rows_per_page=21_001, **options)
    write("large-pages", table, max_rows_per_page=len(rows), **options)


def write_duckdb():
    query = """
        SELECT * FROM (VALUES
            ('sad'::ENUM('sad', 'ok'), INTERVAL '14 months 3 days 1.5 seconds', 'infinity'::DATE, '-infinity'::TIMESTAMP,
             'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::UUID, -1.5::DECIMAL(30, 3), {'k': [1, NULL]}, MAP {'b': 1, 'a': 2}),
            ('ok', NULL, '-infinity', 'infinity', NULL, 2, NULL, MAP {})
        ) AS t(mood, span, day, moment, id, amount, record, pairs)"""
    for version in ("V1", "V2"):
        duckdb.sql(f"COPY ({query}) TO '{FIXTURES}/duckdb-{version.lower()}.parquet' (PARQUET_VERSION {version})")


def write_unfit():
    """Valid Parquet, as far as the writer can tell, that Postgres's types cannot hold."""
    as_text = lambda value: pa.array([b"ok", value]).view(pa.string())
    write("unfit", pa.table({
        "fine": ["a", "b"],
        "nul": as_text(b"a\0b"),
        "latin1": as_text(b"caf\xe9 au lait"),
        "in_list": pa.ListArray.from_arrays([0, 1, 2], as_text(b"\xff")),
        "json": pa.array(["1", "{"], pa.json_()),
        "date": pa.array([0, -(10**8)], pa.date32()),
    }))
    write("empty", pa.table({"id": pa.array([], pa.int32())}))


for step in (write_flat, write_nested, write_clustered, write_large, write_duckdb, write_unfit):
    step()
