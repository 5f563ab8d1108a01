# Migrations that Alembic works out from SQLAlchemy's models, and writes through the ORM.
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata, produce_migrations
from alembic.migration import MigrationContext
from alembic.operations import Operations
from shop import URL, run, show
from sqlalchemy.dialects.postgresql import JSONB, insert
from sqlalchemy.orm import Session, registry, relationship

ENGINE = sa.create_engine(URL.replace(":", "+psycopg:", 1))


def tables(version):
    metadata = sa.MetaData(schema="club")
    later = [sa.Column("score", sa.Numeric(6, 2), nullable=False, server_default="0")] if version > 1 else []
    members = sa.Table(
        "members",
        metadata,
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.String(20 * version), nullable=False, unique=True, comment=f"version {version}"),
        sa.Column("joined", sa.DateTime(timezone=True), server_default=sa.func.now()),
        *later,
    )
    loans = sa.Table(
        "loans",
        metadata,
        sa.Column("id", sa.BigInteger, sa.Identity(start=100), primary_key=True),
        sa.Column("member_id", sa.ForeignKey("club.members.id", ondelete="CASCADE"), index=version > 1),
        sa.Column("days", sa.SmallInteger if version == 1 else sa.Integer, sa.CheckConstraint("days > 0")),
        sa.Column("notes", JSONB),
    )
    return metadata, members, loans


def migrate(metadata):
    def is_ours(name, kind, _):
        return kind != "schema" or name == "club"

    with ENGINE.begin() as connection:
        options = {"include_schemas": True, "include_name": is_ours, "compare_server_default": True}
        context = MigrationContext.configure(connection, opts=options)
        for group in produce_migrations(context, metadata).upgrade_ops.ops:
            for operation in getattr(group, "ops", [group]):
                print(type(operation).__name__)
                Operations(context).invoke(operation)
        print("left:", compare_metadata(context, metadata))


def migrations():
    with ENGINE.begin() as connection:
        connection.execute(sa.schema.CreateSchema("club"))
    metadata, members, _ = tables(1)
    migrate(metadata)
    with ENGINE.begin() as connection:
        connection.execute(members.insert(), [{"name": "ada"}, {"name": "bo"}])
    migrate(tables(2)[0])


def writes():
    metadata, members, loans = tables(2)
    Member, Loan = type("Member", (), {}), type("Loan", (), {})
    mappers = registry(metadata=metadata)
    mappers.map_imperatively(Loan, loans)
    mappers.map_imperatively(Member, members, properties={"loans": relationship(Loan, cascade="all, delete-orphan")})
    with Session(ENGINE) as session:
        session.add_all(Member(name=f"m{n}", loans=[Loan(days=n + 1, notes={"n": n})]) for n in range(1500))
        session.commit()
        session.scalars(sa.select(Member).filter_by(name="m7").with_for_update()).one().score = 5
        session.delete(session.get(Member, 4))
        try:
            with session.begin_nested():
                session.add(Member(name="ada"))
        except sa.exc.IntegrityError as error:
            print(error.orig.sqlstate, error.orig.diag.constraint_name, error.orig.diag.table_name)
        upsert = insert(members).values([{"name": "bo", "score": 2}, {"name": "cy", "score": 3}])
        upsert = upsert.on_conflict_do_update(index_elements=["name"], set_={"score": members.c.score + upsert.excluded.score})
        show(session.execute(upsert.returning(members.c.id, members.c.score)))
        session.commit()
        show(session.execute(sa.select(sa.func.count(), sa.func.sum(members.c.score), sa.func.sum(loans.c.days)).outerjoin_from(members, loans)))
    metadata.drop_all(ENGINE)
    with ENGINE.begin() as connection:
        connection.execute(sa.schema.DropSchema("club"))


run(migrations, writes)
