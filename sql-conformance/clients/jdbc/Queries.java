import java.io.StringWriter;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.UUID;
import java.util.function.IntFunction;
import org.postgresql.PGConnection;

/** Prepared statements, pages, transactions and time-outs through pgJDBC. */
final class Queries {
  /** After five runs the driver names a statement, stops describing it, and asks for binary results. */
  private static final int RUNS = 8;

  private record Query(String sql, IntFunction<Object[]> parameters) {}

  private static final List<Query> QUERIES = List.of(
      new Query("SELECT * FROM customers WHERE id = ?", n -> new Object[] {n}),
      new Query("SELECT * FROM products WHERE price > ? AND weight < ? AND rating >= ? ORDER BY id",
          n -> new Object[] {BigDecimal.valueOf(350L * n, 2), n + 0.5, 2.5f}),
      new Query("SELECT * FROM orders ORDER BY id LIMIT ? OFFSET ?", n -> new Object[] {3, 3L * n}),
      new Query("SELECT * FROM order_items WHERE line = ? AND order_id < 3 ORDER BY 1", n -> new Object[] {(short) (n % 3)}),
      new Query("SELECT status, count(*), avg(total), max(shipped_at - placed_at) FROM orders WHERE placed_at >= ? GROUP BY 1 ORDER BY 1",
          n -> new Object[] {OffsetDateTime.of(2025, n, 1, 0, 0, 0, 0, ZoneOffset.ofHours(2))}),
      new Query("SELECT min(shipped_at), max(shipped_at)::time FROM orders WHERE shipped_at BETWEEN ? AND ?",
          n -> new Object[] {Timestamp.valueOf("2025-02-01 00:00:00.5"), LocalDateTime.of(2025, n, 15, 12, 30)}),
      new Query("SELECT id, name FROM customers WHERE name ILIKE ? AND born < ? AND active = ? ORDER BY id",
          n -> new Object[] {n % 2 == 0 ? "é%" : "o'%", LocalDate.of(2010 - n, 1, 1), n != 4}),
      new Query("SELECT name FROM customers WHERE token = ?", n -> new Object[] {new UUID((0x1234567L * n << 32) + 0x4000, 0x800000000000abcdL)}),
      new Query("SELECT id FROM products WHERE thumbnail = ?", n -> new Object[] {new byte[] {0, -1, (byte) n}}),
      new Query("SELECT count(*) FROM customers WHERE country IS NOT DISTINCT FROM ?", n -> new Object[] {n % 2 == 0 ? "DE" : null}),
      new Query("SELECT array_agg(id ORDER BY id) FROM customers WHERE id = ANY(?) OR country = ANY(?)",
          n -> new Object[] {new int[] {n, 2 * n}, new String[] {"JP", "nowhere"}}),
      new Query("SELECT {fn ucase(status)}, {fn dayofweek(placed_at)}, {fn timestampadd(SQL_TSI_DAY, ?, shipped_at)} FROM orders"
          + " WHERE placed_at < {ts '2025-01-03 00:00:00'} ORDER BY id", n -> new Object[] {n}));

  /** Each argument holds the options of a connection on which to repeat the queries. */
  public static void main(String[] args) {
    for (var options : args) {
      for (var query : QUERIES) Report.step(options + " " + query.sql, () -> repeat(options, query));
    }
    Report.step("result metadata", Queries::resultMetadata);
    Report.step("pages", Queries::pages);
    Report.step("transactions", Queries::transactions);
    Report.step("a statement gone stale", Queries::staleStatement);
    Report.step("time-out", Queries::timeOut);
    Report.step("copy", Queries::copy);
    Report.exit();
  }

  private static void repeat(String options, Query query) throws SQLException {
    try (var connection = Report.connect(options); var statement = connection.prepareStatement(query.sql)) {
      for (int run = 1; run <= RUNS; run++) {
        var parameters = query.parameters.apply(run);
        for (int index = 0; index < parameters.length; index++) statement.setObject(index + 1, parameters[index]);
        Report.show(statement.executeQuery());
      }
    }
  }

  private static void resultMetadata() throws SQLException {
    try (var connection = Report.connect("")) {
      for (var sql : List.of(
          "SELECT * FROM customers c JOIN orders o ON o.customer_id = c.id WHERE o.total > ? AND c.born < ?",
          "SELECT p.*, price * ? AS raised, l.units AS held FROM products p LEFT JOIN stock.levels l ON l.product_id = p.id",
          "SELECT * FROM customer_totals LIMIT ?")) {
        var statement = connection.prepareStatement(sql);
        describeParameters(statement);
        describeColumns(statement.getMetaData());
      }
    }
  }

  private static void describeParameters(PreparedStatement statement) throws SQLException {
    var parameters = statement.getParameterMetaData();
    for (int n = 1; n <= parameters.getParameterCount(); n++) Report.print(n, parameters.getParameterTypeName(n));
  }

  private static void describeColumns(ResultSetMetaData columns) throws SQLException {
    var origins = columns.unwrap(org.postgresql.PGResultSetMetaData.class);
    for (int n = 1; n <= columns.getColumnCount(); n++) {
      Report.print(columns.getColumnLabel(n), columns.getColumnTypeName(n), columns.getColumnClassName(n),
          columns.getPrecision(n), columns.getScale(n), columns.getColumnDisplaySize(n), columns.isNullable(n),
          columns.isAutoIncrement(n), origins.getBaseSchemaName(n), origins.getBaseTableName(n), origins.getBaseColumnName(n));
    }
  }

  /** Other statements, and the driver's own look-ups of types, run while the portal is suspended. */
  private static void pages() throws SQLException {
    try (var connection = Report.connect("defaultRowFetchSize=7")) {
      connection.setAutoCommit(false);
      var customers = connection.prepareStatement("SELECT * FROM customers WHERE id > ? ORDER BY id");
      var orders = connection.prepareStatement("SELECT id, total FROM orders WHERE customer_id = ? ORDER BY id");
      orders.setMaxRows(10);
      for (int run = 1; run <= RUNS; run++) {
        customers.setInt(1, 4 * run);
        var result = customers.executeQuery();
        while (result.next()) {
          orders.setInt(1, result.getInt("id"));
          Report.print(Report.row(result), Report.rows(orders.executeQuery()));
        }
        connection.commit();
      }
    }
  }

  private static void transactions() throws Exception {
    try (var connection = Report.connect("currentSchema=stock&options=-c%20TimeZone=Asia/Tokyo")) {
      var statement = connection.createStatement();
      connection.setTransactionIsolation(Connection.TRANSACTION_READ_UNCOMMITTED);
      connection.setReadOnly(true);
      connection.setAutoCommit(false);
      connection.setClientInfo("ApplicationName", "Ann's report");
      var savepoint = connection.setSavepoint();
      Report.refused(() -> statement.execute("CREATE SCHEMA refused"));
      Report.refused(() -> statement.execute("SELECT 1"));
      connection.rollback(savepoint);
      Report.print(connection.getTransactionIsolation(), connection.getSchema(), connection.getClientInfo());
      Report.show(statement.executeQuery("SELECT * FROM warehouses ORDER BY id"));
      connection.setSchema("public");
      Report.show(statement.executeQuery("SELECT count(*) FROM orders"));
    }
  }

  /** The driver prepares it again if the error names the routine that Postgres's does. */
  private static void staleStatement() throws SQLException {
    try (var connection = Report.connect("prepareThreshold=1")) {
      var statement = connection.prepareStatement("SELECT * FROM changing");
      for (var columns : List.of("id", "id, status")) {
        connection.createStatement().execute("CREATE TEMP TABLE changing AS SELECT " + columns + " FROM orders WHERE id = 1");
        Report.show(statement.executeQuery());
        connection.createStatement().execute("DROP TABLE changing");
      }
    }
  }

  private static void timeOut() throws Exception {
    try (var connection = Report.connect("")) {
      var statement = connection.createStatement();
      statement.setQueryTimeout(1);
      Report.refused(() -> statement.execute("SELECT pg_sleep(30)"));
      Report.show(connection.createStatement().executeQuery("SELECT count(*) FROM orders"));
    }
  }

  private static void copy() throws Exception {
    try (var connection = Report.connect("")) {
      var out = new StringWriter();
      var rows = connection.unwrap(PGConnection.class).getCopyAPI().copyOut("COPY products TO STDOUT (FORMAT csv, HEADER)", out);
      Report.print(rows, out);
    }
  }
}
