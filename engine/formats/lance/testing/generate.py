"""Writes Lance datasets with pylance, each beside an Arrow file of the rows that pylance reads from it.

    python generate.py FOLDER [ROWS]

With the default number of rows it also packs the folder into datasets.json.gz, which the tests read.
"""
import base64, datetime, decimal, gzip, json, pathlib, random, sys

import lance
import pyarrow as pa
from pyarrow import feather

folder = pathlib.Path(sys.argv[1])
rows = int(sys.argv[2]) if len(sys.argv) > 2 else 1100
random.seed(1)
WORDS = "north south river stone maple harbour élan 東京 lantern".split()


def column(kind, make, nulls=0):
    return pa.array([None if nulls and i % nulls == 1 else make(i) for i in range(rows)], kind)


def sentence(i, words):
    return " ".join(WORDS[(i * j + j // 3) % len(WORDS)] for j in range(words)) + str(i)


def scalars():
    return {
        "flag": column(pa.bool_(), lambda i: i % 3 == 0, 7),
        "i8": column(pa.int8(), lambda i: i % 256 - 128, 5),
        "u8": column(pa.uint8(), lambda i: i % 50),
        "u16": column(pa.uint16(), lambda i: i * 61 % 65536),
        "i32": column(pa.int32(), lambda i: i * 7 % 1000, 400),
        "u32": column(pa.uint32(), lambda i: 2**32 - 1 - i),
        "u64": column(pa.uint64(), lambda i: 2**64 - 1 - i % 9),
        "runs": column(pa.int64(), lambda i: i // 300 - 2),
        "f32": column(pa.float32(), lambda i: i / 4, 9),
        "f64": column(pa.float64(), lambda i: float("nan") if i == 4 else i / 8),
        "amount": column(pa.decimal128(12, 2), lambda i: decimal.Decimal(i % 200 - 50) / 4, 6),
        "day": column(pa.date32(), lambda i: datetime.date(2020, 1, 1) + datetime.timedelta(i)),
        "at": column(pa.timestamp("us", "UTC"), lambda i: i * 10**9, 11),
        "secs": column(pa.timestamp("s"), lambda i: i * 1000),
        "clock": column(pa.time64("us"), lambda i: i % 80000 * 10**6),
        "word": column(pa.string(), lambda i: WORDS[i % 9], 4),
        "line": column(pa.string(), lambda i: sentence(i, 8), 13),
        "page": column(pa.large_string(), lambda i: sentence(i, 60), 3),
        "raw": column(pa.binary(), lambda i: str(i).encode() * (i % 3), 8),
        "fixed": column(pa.binary(3), lambda i: bytes([i % 256, 0, 1]), 8),
        "coded": column(pa.string(), lambda i: WORDS[i % 4], 5).dictionary_encode(),
        "same": column(pa.int32(), lambda i: 42),
        "same_text": column(pa.string(), lambda i: "x", 3),
        "nothing": column(pa.int32(), lambda i: None),
    }


def nested():
    point = pa.struct([("x", pa.int32()), ("tags", pa.list_(pa.string()))])
    return {
        "ints": column(pa.list_(pa.int32()), lambda i: [None if j == 2 else i + j for j in range(i % 5)], 7),
        "grid": column(pa.list_(pa.list_(pa.int64())), lambda i: [[i] * j if j != 2 else None for j in range(i % 4)], 9),
        "point": column(point, lambda i: {"x": i if i % 4 else None, "tags": WORDS[: i % 3] if i % 5 else None}),
        "points": column(pa.list_(point), lambda i: [{"x": j, "tags": WORDS[:j]} for j in range(i % 3)], 6),
        "pages": column(pa.list_(pa.string()), lambda i: [sentence(i, 60)] * (i % 3), 5),
        "empties": column(pa.list_(pa.int32()), lambda i: [], 3),
        "pair": column(pa.list_(pa.int16(), 2), lambda i: [i % 99, None if i % 4 == 0 else 1]),
        "small": column(pa.list_(pa.float32(), 3), lambda i: [i, 0.5, -1], 10),
        "wide": column(pa.list_(pa.float32(), 64), lambda i: [i % 7] * 64, 10),
    }


def write(name, columns, metadata=None, **options):
    table = pa.table({"id": column(pa.int64(), lambda i: i), **columns})
    schema = pa.schema([field.with_metadata(metadata or {}) for field in table.schema])
    return lance.write_dataset(table.cast(schema), folder / f"{name}.lance", **options)


for version in ["2.0", "2.1", "2.2"]:
    suffix = version.replace(".", "")
    maps = {"m": column(pa.map_(pa.string(), pa.int32()), lambda i: [(w, i) for w in WORDS[: i % 3]], 5)}
    write(f"flat{suffix}", scalars(), data_storage_version=version)
    write(f"nested{suffix}", nested() | (maps if version == "2.2" else {}), data_storage_version=version)
for codec in ["lz4", "zstd"]:
    picked = {name: values for name, values in scalars().items() if name in ["f32", "f64", "word", "line", "page"]}
    write(codec, picked, {"lance-encoding:compression": codec, "lance-encoding:bss": "on"})

changed = write("changed", {"gone": column(pa.int32(), lambda i: 1)}, max_rows_per_file=rows // 2, enable_v2_manifest_paths=False)
changed.delete("id % 100 = 3")
changed.add_columns({"twice": "id * 2"})
changed.drop_columns(["gone"])
changed.add_columns(pa.field("later", pa.string()))
changed.update({"twice": "-1"}, "id = 5")
changed.tags.create("first", 1)
thinned = lance.write_dataset(pa.table({"id": pa.array(range(12000), pa.int16())}), folder / "thinned.lance")
thinned.delete("id % 4 != 0")

for path in folder.glob("*.lance"):
    feather.write_feather(lance.dataset(path).to_table(), folder / f"{path.stem}_expected.arrow", compression="zstd")

if len(sys.argv) == 2:
    files = [path for path in sorted(folder.rglob("*")) if path.is_file() and path.suffix != ".txn"]
    packed = {str(path.relative_to(folder)): base64.b64encode(path.read_bytes()).decode() for path in files}
    pathlib.Path(__file__).with_name("datasets.json.gz").write_bytes(gzip.compress(json.dumps(packed).encode(), mtime=0))
