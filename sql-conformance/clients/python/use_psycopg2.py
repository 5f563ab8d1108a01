import io
from contextlib import closing, contextmanager

import psycopg2
import psycopg2.errors
import psycopg2.extras
from shop import URL, parameterised, refused, run, show, whole_tables

psycopg2.extras.register_uuid()


@contextmanager
def open_cursor(**options):
    with closing(psycopg2.connect(URL)) as connection, connection.cursor(**options) as cursor:
        yield cursor


def tables():
    with open_cursor() as cursor:
        for sql in whole_tables():
            cursor.execute(sql)
            show((*column, column.table_column) for column in cursor.description)
            show(cursor)
        cursor.execute("SELECT table_schema, table_name FROM information_schema.tables WHERE table_schema = 'stock'")
        show(sorted(cursor))
        print(psycopg2.extras.HstoreAdapter.get_oids(cursor.connection))


def parameters():
    with open_cursor() as cursor:
        for sql, values in parameterised("%s"):
            cursor.execute(sql, values)
            show(cursor)


def named_cursors():
    with open_cursor(name="pages") as cursor:
        cursor.itersize = 7
        cursor.execute("SELECT id, total FROM orders WHERE id <= %s ORDER BY id", [60])
        show(cursor)
    with open_cursor(name="Held Cursor", withhold=True, scrollable=True) as cursor:
        cursor.execute("SELECT id FROM orders ORDER BY id")
        cursor.connection.commit()
        for distance, mode in [(100, "relative"), (-50, "relative"), (497, "absolute"), (0, "absolute")]:
            cursor.scroll(distance, mode)
            show(cursor.fetchmany(4))


def transactions():
    with open_cursor() as cursor:
        connection = cursor.connection
        connection.set_session(isolation_level="REPEATABLE READ", readonly=True, deferrable=True)
        cursor.execute("SELECT current_setting('transaction_isolation'), current_setting('transaction_read_only')")
        show(cursor)
        with refused(psycopg2.errors.DivisionByZero):
            cursor.execute("SELECT 1 / (id - 3) FROM customers")
        print(connection.info.transaction_status)
        connection.reset()
        connection.set_client_encoding("LATIN1")
        cursor.execute("SELECT name FROM customers WHERE name = %s", ["Émile 1"])
        show(cursor)


def copy():
    with open_cursor() as cursor:
        out = io.StringIO()
        cursor.copy_to(out, "customers", columns=["id", "name", "tags"], sep="|", null="-")
        cursor.copy_expert("COPY (SELECT * FROM products ORDER BY id) TO STDOUT WITH CSV HEADER", out)
        print(out.getvalue(), cursor.rowcount)


run(tables, parameters, named_cursors, transactions, copy)
