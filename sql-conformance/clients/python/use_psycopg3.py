import os
import threading

import psycopg
from psycopg.types import TypeInfo
from shop import RUNS, URL, parameterised, refused, run, show, whole_tables


def tables():
    with psycopg.connect(URL) as connection:
        for sql in whole_tables():
            for binary in [False, True]:
                cursor = connection.execute(sql, binary=binary)
                show((*column, column.type_display) for column in cursor.description)
                show(cursor)


def types():
    with psycopg.connect(URL) as connection:
        for name in ["integer", "timestamp with time zone", "text[]", "pg_catalog.numeric", "hstore"]:
            info = TypeInfo.fetch(connection, name)
            print(info and (info.name, info.oid, info.array_oid, info.regtype, info.delimiter))


def parameters():
    with psycopg.connect(URL) as connection:
        for placeholder, binary in [("%s", False), ("%t", True), ("%b", True)]:
            for sql, values in parameterised(placeholder):
                show(connection.execute(sql, values, binary=binary))
            # Rolling back makes the driver deallocate its statements.
            connection.rollback()


def named_cursors():
    with psycopg.connect(URL) as connection:
        with connection.cursor("pages", binary=True) as cursor:
            cursor.itersize = 7
            show(cursor.execute("SELECT * FROM orders WHERE id <= %s ORDER BY id", [60]))
        with connection.cursor("held", scrollable=True, withhold=True) as cursor:
            cursor.execute("SELECT id FROM orders ORDER BY id")
            connection.commit()
            cursor.scroll(490)
            show(cursor.fetchall())
            cursor.scroll(-20)
            show(cursor.fetchmany(2))
        show(connection.cursor().stream("SELECT id FROM products WHERE id > %s ORDER BY id", [2], size=4))


def pipeline():
    with psycopg.connect(URL, autocommit=True) as connection:
        with connection.pipeline():
            cursors = [connection.execute("SELECT name FROM customers WHERE id = %s", [n]) for n in RUNS]
        show(cursor.fetchone() for cursor in cursors)
        with refused(psycopg.errors.UndefinedColumn), connection.pipeline():
            connection.execute("SELECT nothing FROM orders")
        with connection.transaction():
            connection.execute("CREATE TEMP TABLE wanted (id int PRIMARY KEY) ON COMMIT DROP")
            connection.cursor().executemany("INSERT INTO wanted VALUES (%s)", [[n] for n in RUNS])
            with refused(psycopg.errors.UniqueViolation), connection.transaction():
                connection.execute("INSERT INTO wanted VALUES (1)")
            show(connection.execute("SELECT sum(total) FROM orders JOIN wanted USING (id)"))


def copy():
    with psycopg.connect(URL) as connection:
        for form in ["text", "binary"]:
            sql = f"COPY (SELECT id, born, tags FROM customers WHERE id < %s ORDER BY id) TO STDOUT (FORMAT {form})"
            with connection.cursor().copy(sql, [10]) as rows:
                rows.set_types(["int4", "date", "text[]"])
                show(rows.rows())


def cancel():
    with psycopg.connect(URL, autocommit=True, max_protocol_version="3.2") as connection:
        print(connection.info.full_protocol_version)
        threading.Timer(1, connection.cancel_safe).start()
        with refused(psycopg.errors.QueryCanceled):
            connection.execute("SELECT pg_sleep(30)")
        show(connection.execute("SELECT count(*) FROM orders"))


def logins():
    verified = {"sslmode": "verify-full", "sslrootcert": os.environ["SERVER_CERTIFICATE"]}
    for options in [
        {"sslmode": "disable", "target_session_attrs": "read-write"},
        {**verified, "channel_binding": "require"},
        {**verified, "sslnegotiation": "direct"},
        {"user": "reader", "password": "reader password", "options": "-c search_path=stock"},
    ]:
        with psycopg.connect(URL, **options) as connection:
            show(connection.execute("SELECT current_user, current_schema, count(*) FROM public.orders"))


run(tables, types, parameters, named_cursors, pipeline, copy, cancel, logins)
