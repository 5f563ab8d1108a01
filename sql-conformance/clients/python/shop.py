"""What every Python client is asked to do, and how it reports."""

import os
import sys
import traceback
from contextlib import contextmanager
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from uuid import UUID

URL = os.environ["DATABASE_URL"]
TABLES = ["customers", "products", "orders", "order_items", "customer_totals", "stock.warehouses", "stock.levels"]
# Several drivers change protocol after the fifth run of a statement.
RUNS = range(1, 9)
NEW_YEAR = datetime(2025, 1, 1, tzinfo=timezone.utc)

# Each has a function from the run's number to its parameters.
_QUERIES = [
    ("SELECT * FROM customers WHERE id = {}", lambda n: [n]),
    ("SELECT * FROM products WHERE price > {} AND weight < {} ORDER BY id", lambda n: [Decimal("3.50") * n, n + 0.5]),
    ("SELECT * FROM orders ORDER BY id LIMIT {} OFFSET {}", lambda n: [3, 3 * n]),
    (
        "SELECT status, count(*), sum(total), avg(total) FROM orders WHERE placed_at >= {} GROUP BY 1 ORDER BY 1",
        lambda n: [NEW_YEAR + timedelta(days=30 * n)],
    ),
    (
        "SELECT min(shipped_at), max(placed_at)::date FROM orders WHERE shipped_at < {}",
        lambda n: [datetime(2025, n, 15, 12, 30)],
    ),
    (
        "SELECT id, name FROM customers WHERE name ILIKE {} AND born < {} AND active = {} ORDER BY id",
        lambda n: [["é%", "o'%", "李%"][n % 3], date(2010 - n, 1, 1), n != 4],
    ),
    (
        "SELECT name FROM customers WHERE token = {}",
        lambda n: [UUID(f"{n * 0x1234567:08x}-0000-4000-8000-00000000abcd")],
    ),
    ("SELECT id FROM products WHERE thumbnail = {}", lambda n: [bytes([0, 255, n])]),
    ("SELECT count(*) FROM customers WHERE country IS NOT DISTINCT FROM {}", lambda n: [None if n % 2 else "DE"]),
]
_ARRAY_AND_INTERVAL_QUERIES = [
    (
        "SELECT id, tags FROM customers WHERE id = ANY({}) OR country = ANY({}) AND id < 9 ORDER BY id",
        lambda n: [[n, 2 * n], ["JP", "nowhere"]],
    ),
    ("SELECT max(shipped_at - placed_at) FROM orders WHERE shipped_at - placed_at < {}", lambda n: [timedelta(n, 5)]),
]


def parameterised(placeholder, scalars_only=False):
    """Yields SQL and parameters for each run of each query. `placeholder` is formatted with a position, from 1."""
    for sql, parameters in _QUERIES + ([] if scalars_only else _ARRAY_AND_INTERVAL_QUERIES):
        text = sql.format(*(placeholder.format(n + 1) for n in range(sql.count("{}"))))
        print(text)
        for run in RUNS:
            yield text, parameters(run)


def whole_tables():
    for table in TABLES:
        print(table)
        yield f"SELECT * FROM {table} ORDER BY 1, 2"


def show(rows):
    for row in rows:
        print(tuple(bytes(value) if isinstance(value, memoryview) else value for value in row))


@contextmanager
def refused(kind):
    try:
        yield
    except kind as error:
        print("refused:", type(error).__name__, str(error).partition("\n")[0])
    else:
        raise AssertionError(f"expected {kind.__name__}")


def run(*steps):
    """Runs every step, so that one fault does not hide the next, and exits with 1 if any failed."""
    failed = False
    for step in steps:
        print(f"== {step.__name__}")
        try:
            step()
        except Exception:
            traceback.print_exc(limit=-3)
            failed = True
    sys.exit(failed)
