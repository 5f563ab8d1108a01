"""For the benchmark: reflects the public schema, and prints the milliseconds and the count of what was found."""

import time

import sqlalchemy as sa
from shop import URL

with sa.create_engine(URL.replace(":", "+psycopg2:", 1)).connect() as connection:
    metadata = sa.MetaData()
    start = time.perf_counter()
    metadata.reflect(connection, views=True)
    elapsed = time.perf_counter() - start
print(round(1000 * elapsed), sum(len(table.columns) + len(table.constraints) for table in metadata.tables.values()))
