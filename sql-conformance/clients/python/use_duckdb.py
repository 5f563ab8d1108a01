from importlib.resources import files

import duckdb
from shop import URL, parameterised, run, show, whole_tables

(EXTENSION,) = files("duckdb_extension_postgres_scanner").glob("extensions/*/*.duckdb_extension")


def attach():
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    connection.load_extension(str(EXTENSION))
    connection.execute(f"ATTACH '{URL}' AS shop (TYPE postgres, READ_ONLY); USE shop.public")
    return connection


def show_result(result):
    show(row.values() for row in result.to_arrow_table().to_pylist())


def browse():
    with attach() as connection:
        show_result(connection.execute("FROM (SHOW ALL TABLES) WHERE schema IN ('public', 'stock') ORDER BY ALL"))
        show_result(connection.execute("DESCRIBE order_items"))


def tables():
    with attach() as connection:
        for sql in whole_tables():
            show_result(connection.execute(sql))
        show_result(connection.execute("FROM postgres_query('shop', 'SELECT max(total), count(*) FROM orders')"))


def pushed_filters():
    with attach() as connection:
        for sql, values in parameterised("?"):
            show_result(connection.execute(sql, values))


run(browse, tables, pushed_filters)
