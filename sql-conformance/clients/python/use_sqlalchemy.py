import sqlalchemy as sa
from shop import RUNS, URL, run, show
from sqlalchemy.ext.automap import automap_base
from sqlalchemy.orm import Session, joinedload, selectinload
from sqlalchemy.schema import CreateTable

SCHEMAS = [None, "stock"]
ENGINES = [sa.create_engine(URL.replace(":", f"+{driver}:", 1), pool_pre_ping=True) for driver in ["psycopg2", "psycopg"]]
ABOUT_SCHEMAS = ["table_names", "view_names", "materialized_view_names", "sequence_names", "enums", "domains"]
ABOUT_TABLES = [
    "columns",
    "pk_constraint",
    "foreign_keys",
    "indexes",
    "unique_constraints",
    "check_constraints",
    "table_comment",
    "table_options",
]


def inspection():
    for engine in ENGINES:
        inspector = sa.inspect(engine)
        print(inspector.default_schema_name, inspector.get_schema_names(), inspector.get_temp_table_names())
        print(inspector.has_table("orders"), inspector.has_table("levels"), inspector.has_schema("stock"))
        print(inspector.has_index("orders", "orders_pkey"), inspector.has_type("int4", "pg_catalog"))
        for schema in SCHEMAS:
            for subject in ABOUT_SCHEMAS:
                print(subject, sorted(getattr(inspector, f"get_{subject}")(schema)))
            for table in sorted(inspector.get_table_names(schema) + inspector.get_view_names(schema)):
                for subject in ABOUT_TABLES:
                    print(table, subject, getattr(inspector, f"get_{subject}")(table, schema))
        print(inspector.get_view_definition("customer_totals"))


def reflection():
    for engine in ENGINES:
        metadata = sa.MetaData()
        for schema in SCHEMAS:
            metadata.reflect(engine, schema, views=True)
        for table in metadata.sorted_tables:
            print(*sorted(line.strip(", \t") for line in str(CreateTable(table).compile(engine)).splitlines()))


def mapped_classes():
    for engine in ENGINES:
        base = automap_base()
        base.prepare(autoload_with=engine)
        base.registry.configure()
        customers, orders = base.classes.customers, base.classes.orders
        with Session(engine) as session:
            for load in [joinedload, selectinload]:
                for page in RUNS:
                    query = sa.select(customers).options(load(customers.orders_collection)).order_by(customers.id)
                    found = session.scalars(query.limit(2).offset(2 * page)).unique()
                    show((each.name, sorted(order.total for order in each.orders_collection)) for each in found)
            month = sa.func.date_trunc("month", orders.placed_at).label("month")
            totals = sa.select(month, sa.func.sum(orders.total)).where(orders.status.in_(["paid", "open"]))
            show(session.execute(totals.group_by(month).order_by(month).execution_options(yield_per=2)))


run(inspection, reflection, mapped_classes)
