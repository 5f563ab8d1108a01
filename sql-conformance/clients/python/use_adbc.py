from uuid import UUID

import adbc_driver_postgresql.dbapi as adbc
from adbc_driver_postgresql import StatementOptions
from shop import TABLES, URL, parameterised, run, show, whole_tables


def browse():
    with adbc.connect(URL) as connection:
        print(connection.adbc_get_info()["vendor_name"], connection.adbc_current_catalog)
        print(connection.adbc_current_db_schema, sorted(connection.adbc_get_table_types()))
        (catalog,) = connection.adbc_get_objects(catalog_filter="postgres").read_all().to_pylist()
        for schema in sorted(catalog["catalog_db_schemas"], key=lambda schema: schema["db_schema_name"]):
            for table in sorted(schema["db_schema_tables"], key=lambda table: table["table_name"]):
                print(schema["db_schema_name"], table["table_name"], table["table_type"])
                show(column.values() for column in table["table_columns"])
                print(*sorted(map(str, table["table_constraints"])), sep="\n")
        for path in TABLES:
            schema, _, name = path.rpartition(".")
            print(connection.adbc_get_table_schema(name, db_schema_filter=schema or None))


def tables():
    with adbc.connect(URL) as connection, connection.cursor() as cursor:
        for sql in whole_tables():
            print(cursor.adbc_execute_schema(sql))
            cursor.execute(sql)
            show(cursor)


def parameters():
    with adbc.connect(URL) as connection, connection.cursor() as cursor:
        for sql, values in parameterised("${}", scalars_only=True):
            # The driver binds a UUID as bytea, which Postgres does not compare with one.
            if not isinstance(values[0], UUID):
                cursor.execute(sql, values)
                show(cursor)


def batches():
    with adbc.connect(URL) as connection, connection.cursor() as cursor:
        cursor.adbc_statement.set_options(**{StatementOptions.BATCH_SIZE_HINT_BYTES.value: "4096"})
        cursor.execute("SELECT * FROM orders ORDER BY id")
        print([batch.num_rows for batch in cursor.fetch_record_batch()])


run(browse, tables, parameters, batches)
