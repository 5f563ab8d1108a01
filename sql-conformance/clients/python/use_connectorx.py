import connectorx
from shop import URL, run, show, whole_tables


def show_table(table):
    print(table.schema)
    show(row.values() for row in table.to_pylist())


def protocols():
    for protocol in ["binary", "cursor"]:
        for sql in whole_tables():
            show_table(connectorx.read_sql(URL, sql, protocol=protocol, return_type="arrow"))
    # These two know fewer types.
    for protocol in ["csv", "simple"]:
        print(connectorx.read_sql(URL, "SELECT id, status, total FROM orders ORDER BY id", protocol=protocol).to_csv())


def partitions():
    frame = connectorx.read_sql(URL, "SELECT * FROM orders", partition_on="id", partition_num=6)
    print(frame.sort_values("id").to_csv(index=False))


run(protocols, partitions)
