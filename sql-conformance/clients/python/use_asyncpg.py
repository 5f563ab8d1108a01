import asyncio
import functools
import io

import asyncpg
from shop import RUNS, URL, parameterised, refused, run, show, whole_tables


def pooled(step):
    """Releasing a pool's connection resets it with several statements."""

    async def with_connection():
        async with asyncpg.create_pool(URL, min_size=1, max_size=1) as pool, pool.acquire() as connection:
            await step(connection)

    return functools.wraps(step)(lambda: asyncio.run(with_connection()))


@pooled
async def tables(connection):
    print(connection.get_server_version().major)
    for sql in whole_tables():
        statement = await connection.prepare(sql)
        show(statement.get_attributes())
        show(await statement.fetch())


@pooled
async def unfamiliar_types(connection):
    """Each of these sets off the driver's recursive query of the catalog."""
    for sql in [
        "SELECT array_agg(total ORDER BY id), array_agg(placed_at ORDER BY id) FROM orders WHERE id < 3",
        "SELECT array_agg(token ORDER BY id), min(ROW(id, name)) FROM customers WHERE id < 3",
        "SELECT column_name, ordinal_position, is_nullable FROM information_schema.columns"
        " WHERE table_name = 'orders' ORDER BY 2",
        "SELECT indkey, indisprimary FROM pg_index WHERE indrelid = 'order_items'::regclass",
    ]:
        show(await connection.fetch(sql))
    await connection.set_type_codec("json", schema="pg_catalog", encoder=str, decoder=len)
    show(await connection.fetch("SELECT details FROM products ORDER BY id"))


@pooled
async def parameters(connection):
    for sql, values in parameterised("${}"):
        show(await connection.fetch(sql, *values))
    show(await connection.fetchmany("SELECT name FROM products WHERE id = $1", [[n] for n in RUNS]))


@pooled
async def cursors(connection):
    async with connection.transaction(isolation="repeatable_read", readonly=True):
        show([row async for row in connection.cursor("SELECT * FROM orders WHERE id < $1 ORDER BY id", 60, prefetch=7)])
        cursor = await connection.cursor("SELECT id FROM orders ORDER BY id")
        for _ in RUNS:
            print(await cursor.forward(70), await cursor.fetch(2))
        with refused(asyncpg.UndefinedTableError):
            async with connection.transaction():
                await connection.fetch("SELECT * FROM nowhere")
        print(await connection.fetchval("SELECT count(*) FROM orders"))


@pooled
async def copy(connection):
    out = io.BytesIO()
    print(await connection.copy_from_table("warehouses", schema_name="stock", output=out, format="csv", header=True))
    print(await connection.copy_from_query("SELECT * FROM orders WHERE id < $1 ORDER BY id", 5, output=out))
    print(out.getvalue().decode())


@pooled
async def timeout(connection):
    with refused(TimeoutError):
        await connection.execute("SELECT pg_sleep(30)", timeout=0.5)
    print(await connection.fetchval("SELECT count(*) FROM orders", timeout=20))


run(tables, unfamiliar_types, parameters, cursors, copy, timeout)
