"""python iceberg.py SOURCE FOLDER ROWS: writes flights as an Iceberg table, and copies its data files beside it."""

import shutil
import sys
from pathlib import Path

import pyarrow.parquet as pq
from pyiceberg.catalog.sql import SqlCatalog
from pyiceberg.transforms import MonthTransform

source, folder, rows = Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3])
flights = pq.read_table(source / "flights.parquet").slice(0, rows)
catalog = SqlCatalog("bench", uri=f"sqlite:///{folder}/catalog.db", warehouse=f"file://{folder}")
catalog.create_namespace("db")
table = catalog.create_table("db.flights", flights.schema, location=f"file://{folder}/iceberg/flights")
with table.update_spec() as update:
    update.add_field("date", MonthTransform(), "month")
table.append(flights)

(folder / "parquet/flights").mkdir(parents=True)
for number, path in enumerate(sorted((folder / "iceberg").rglob("*.parquet"))):
    shutil.copy(path, folder / f"parquet/flights/{number}.parquet")
for side in ["iceberg", "parquet"]:
    shutil.copy(source / "airports.csv", folder / side)
