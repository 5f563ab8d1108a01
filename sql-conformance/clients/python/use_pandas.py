import adbc_driver_postgresql.dbapi as adbc
import pandas as pd
import sqlalchemy as sa
from shop import TABLES, URL, parameterised, run, whole_tables

ENGINE = sa.create_engine(URL.replace(":", "+psycopg:", 1))


def show_frame(frame):
    print(frame.dtypes.to_dict(), frame.to_csv(index=False), sep="\n")


def tables_by_sqlalchemy():
    for path in TABLES:
        schema, _, name = path.rpartition(".")
        frame = pd.read_sql_table(name, ENGINE, schema or None)
        show_frame(frame.sort_values(list(frame.columns[:2])))


def tables_by_adbc():
    with adbc.connect(URL) as connection:
        show_frame(pd.read_sql_table("products", connection).sort_values("id"))
        for sql in whole_tables():
            show_frame(pd.read_sql(sql, connection, dtype_backend="pyarrow"))


def parameters():
    for sql, values in parameterised("%s"):
        show_frame(pd.read_sql(sql, ENGINE, params=tuple(values)))


def chunks():
    with ENGINE.connect().execution_options(stream_results=True) as connection:
        for frame in pd.read_sql("SELECT * FROM orders ORDER BY id", connection, chunksize=64, dtype_backend="pyarrow"):
            show_frame(frame.tail(1))


run(tables_by_sqlalchemy, tables_by_adbc, parameters, chunks)
