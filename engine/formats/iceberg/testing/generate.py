"""Writes warehouse.json.gz: small Iceberg tables from pyiceberg and from Iceberg's Java library, as {path: base64}.

    pip install 'pyiceberg[sql-sqlite,pyarrow,pyiceberg-core]'
    mvn dependency:copy-dependencies -DoutputDirectory=JARS
    python generate.py JARS
"""

import base64
import gzip
import json
import subprocess
import sys
import tempfile
import uuid
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pyiceberg import transforms, types
from pyiceberg.catalog.sql import SqlCatalog

HERE = Path(__file__).parent


def create(catalog, name, columns, **properties):
    return catalog.create_table(f"db.{name}", pa.schema(columns), properties=properties)


def append(table, rows):
    table.append(pa.Table.from_pylist(rows, table.schema().as_arrow()))


def every_type(catalog):
    values = {
        "flag": (pa.bool_(), True),
        "small": (pa.int32(), -7),
        "big": (pa.int64(), 2**60 + 1),
        "single": (pa.float32(), 1.5),
        "twice": (pa.float64(), float("nan")),
        "amount": (pa.decimal128(20, 2), Decimal("-12.30")),
        "day": (pa.date32(), date(1969, 12, 31)),
        "clock": (pa.time64("us"), time(10, 30)),
        "local": (pa.timestamp("us"), datetime(2024, 1, 2, 3, 4, 5, 6)),
        "instant": (pa.timestamp("us", "UTC"), datetime(2024, 1, 2, tzinfo=timezone.utc)),
        "words": (pa.string(), "more than sixteen characters: é"),
        "key": (pa.uuid(), uuid.UUID(int=2**127 + 1).bytes),
        "blob": (pa.binary(), b"\x00\xff"),
        "pair": (pa.binary(2), b"ab"),
        "list": (pa.list_(pa.int32()), [1, None]),
        "map": (pa.map_(pa.string(), pa.int32()), [("k", 1)]),
        "struct": (pa.struct([("x", pa.int32())]), {"x": 1}),
    }
    table = create(catalog, "types", {name: kind for name, (kind, _) in values.items()}, **{"format-version": "1"})
    append(table, [{name: value for name, (_, value) in values.items()}, {}])


def evolved(catalog):
    point = pa.struct([("x", pa.int32()), ("y", pa.int32())])
    columns = {"id": pa.int32(), "a": pa.string(), "b": pa.string(), "gone": pa.string(), "ratio": pa.float32()}
    table = create(catalog, "evolved", {**columns, "point": point, "path": pa.list_(point)})
    first = {"id": 1, "a": "a1", "b": "b1", "gone": "old", "ratio": 0.5, "point": {"x": 1, "y": 2}}
    append(table, [{**first, "path": [{"x": 3, "y": 4}]}])
    table.manage_snapshots().create_tag(table.current_snapshot().snapshot_id, "first").commit()
    with table.update_schema() as update:
        update.rename_column("a", "swapped").delete_column("gone").delete_column("point.y")
        update.update_column("id", types.LongType()).update_column("ratio", types.DoubleType())
        update.rename_column("point.x", "east").rename_column("path.element.y", "north")
    with table.update_schema() as update:
        update.rename_column("b", "a").add_column("gone", types.StringType())
        update.add_column(("point", "y"), types.StringType())
    second = {"id": 2**40, "swapped": "s2", "a": "a2", "gone": "new", "ratio": 0.1, "point": {"east": 5, "y": "six"}}
    append(table, [second, {"id": 3}])
    table.delete("id = 3")


def partitioned(catalog):
    """A table for each transform, of the same twelve rows. Each file has no bounds but its partition."""
    columns = {"id": pa.int64(), "at": pa.timestamp("us"), "word": pa.string(), "amount": pa.decimal128(9, 2)}
    words = ["apple", "apricot", "b/é", None]
    rows = [
        {"id": n - 6, "at": datetime(1969, 12, 31, 23, 30) + timedelta(days=200 * (n // 3)), "word": words[n % 4],
         "amount": Decimal(n % 3 - 1) * Decimal("14.20")}
        for n in range(12)
    ]
    for name, column, transform in [
        ("year", "at", transforms.YearTransform()),
        ("month", "at", transforms.MonthTransform()),
        ("day", "at", transforms.DayTransform()),
        ("hour", "at", transforms.HourTransform()),
        ("bucket", "id", transforms.BucketTransform(3)),
        ("bucket_amount", "amount", transforms.BucketTransform(5)),
        ("truncate", "id", transforms.TruncateTransform(5)),
        ("prefix", "word", transforms.TruncateTransform(2)),
        ("identity", "word", transforms.IdentityTransform()),
    ]:
        table = create(catalog, f"by_{name}", columns, **{"write.metadata.metrics.default": "none"})
        with table.update_spec() as update:
            update.add_field(column, transform, "part")
        append(table, rows)


def imported(catalog, warehouse):
    """From a file outside the table's folder, which has no field ids."""
    source = pa.table({"id": [1, 2], "inner": [{"x": 1}, None]})
    (warehouse / "_imports").mkdir()
    pq.write_table(source, warehouse / "_imports/old.parquet")
    table = catalog.create_table("db.imported", source.schema)
    table.add_files([f"file://{warehouse}/_imports/old.parquet"])
    with table.update_schema() as update:
        update.rename_column("id", "number").rename_column("inner.x", "y")


def main(jars):
    with tempfile.TemporaryDirectory() as scratch:
        warehouse = Path(scratch, "warehouse")
        warehouse.mkdir()
        catalog = SqlCatalog("test", uri=f"sqlite:///{scratch}/catalog.db", warehouse=f"file://{warehouse}")
        catalog.create_namespace("db", {"location": f"file://{warehouse}"})
        create(catalog, "empty", {"id": pa.int32()})
        every_type(catalog)
        evolved(catalog)
        partitioned(catalog)
        imported(catalog, warehouse)
        subprocess.run(["java", "-cp", f"{jars}/*", HERE / "Deletes.java", warehouse, "40"], check=True)
        files = sorted(path for path in warehouse.rglob("*") if path.is_file() and path.suffix != ".crc")
        packed = {str(path.relative_to(warehouse)): base64.b64encode(path.read_bytes()).decode() for path in files}
    (HERE / "warehouse.json.gz").write_bytes(gzip.compress(json.dumps(packed).encode(), mtime=0))


if __name__ == "__main__":
    main(sys.argv[1])
