"""psqlODBC, through pyodbc and unixODBC."""

import os
from contextlib import closing

import pyodbc
from shop import RUNS, TABLES, parameterised, refused, run, show, whole_tables

LOGIN = "Driver={{PostgreSQL Unicode}};Server={PGHOST};Port={PGPORT};Database={PGDATABASE};Uid={PGUSER};Pwd={PGPASSWORD}"
ESCAPES = [
    "{fn UCASE(status)}, {fn LENGTH(status)}, {fn LOCATE('a', status)}, {fn SUBSTRING(status, 2, 2)}",
    "{fn LEFT(status, 2)}, {fn CONCAT(status, '!')}, {fn IFNULL(shipped_at, {ts '2000-01-01 00:00:00'})}",
    "{fn YEAR(placed_at)}, {fn DAYOFWEEK(placed_at)}, {fn MONTHNAME(placed_at)}, {fn WEEK(placed_at)}",
    "{fn TIMESTAMPADD(SQL_TSI_DAY, 3, shipped_at)}, {fn TIMESTAMPADD(SQL_TSI_MONTH, 1, {d '2024-01-31'})}",
    "{fn MOD(id, 3)}, {fn TRUNCATE(total, 1)}, {fn LOG10(id)}, {fn CEILING(total)}",
]
pyodbc.pooling = False


def connect(options=""):
    return closing(pyodbc.connect(f"{LOGIN.format(**os.environ)};{options}"))


def browse():
    with connect() as connection:
        for fact in [pyodbc.SQL_DBMS_NAME, pyodbc.SQL_DATABASE_NAME, pyodbc.SQL_MAX_COLUMN_NAME_LEN]:
            print(connection.getinfo(fact))
        cursor = connection.cursor()
        show(cursor.tables())
        show(row for row in cursor.tables(catalog="", schema="%", table="") if "temp" not in row.table_schem)
        show(cursor.procedures(schema="public"))
        show(cursor.procedureColumns(procedure="date_bin", schema="pg_catalog"))
        for path in TABLES:
            schema, _, table = path.rpartition(".")
            schema = schema or None
            names = [column[0] for column in cursor.columns(table, schema=schema).description]
            show([value for name, value in zip(names, row) if name != "table oid"] for row in cursor)
            show(cursor.primaryKeys(table, schema=schema))
            show(cursor.foreignKeys(table, schema=schema))
            show(cursor.foreignKeys(foreignTable=table, foreignSchema=schema))
            show(cursor.statistics(table, schema=schema))
            show(cursor.rowIdColumns(table, schema=schema))


def tables():
    with connect() as connection:
        for sql in whole_tables():
            cursor = connection.execute(sql)
            show(cursor.description)
            show(cursor)


def parameters():
    for options in ["UseServerSidePrepare=1", "UseServerSidePrepare=0", "UseDeclareFetch=1;Fetch=2"]:
        with connect(options) as connection:
            cursor = connection.cursor()
            for sql, values in parameterised("?", scalars_only=True):
                show(cursor.execute(sql, values))


def escapes():
    with connect() as connection:
        for columns in ESCAPES:
            show(connection.execute(f"SELECT {columns} FROM orders WHERE id BETWEEN 4 AND 6 ORDER BY id"))


def pages():
    with connect("UseDeclareFetch=1;Fetch=10") as connection:
        cursor = connection.execute("SELECT * FROM orders ORDER BY id")
        for _ in RUNS:
            cursor.skip(23)
            show(cursor.fetchmany(2))
            # The driver rolls back to a savepoint of its own, and the cursor lives on.
            with refused(pyodbc.ProgrammingError):
                connection.execute("SELECT nothing FROM orders")
        connection.commit()
        print(len(cursor.fetchall()))


run(browse, tables, parameters, escapes, pages)
