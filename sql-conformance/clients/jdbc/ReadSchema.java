import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** For the benchmark: reads the public schema, with "keys" those too, and prints the milliseconds and the rows. */
final class ReadSchema {
  public static void main(String[] args) throws SQLException {
    try (var connection = Report.connect("")) {
      long start = System.nanoTime();
      int rows = read(connection.getMetaData(), List.of(args).contains("keys"));
      System.out.println((System.nanoTime() - start) / 1_000_000 + " " + rows);
    }
  }

  /** JDBC has no call for the keys or indexes of many tables, so most of the queries are about one. */
  private static int read(DatabaseMetaData database, boolean withKeys) throws SQLException {
    var names = new ArrayList<String>();
    var tables = database.getTables(null, "public", "%", new String[] {"TABLE", "VIEW"});
    while (tables.next()) names.add(tables.getString("TABLE_NAME"));
    int rows = names.size() + Report.rows(database.getColumns(null, "public", "%", "%")).size();
    if (!withKeys) return rows;
    for (var name : names) {
      rows += Report.rows(database.getPrimaryKeys(null, "public", name)).size();
      rows += Report.rows(database.getImportedKeys(null, "public", name)).size();
      rows += Report.rows(database.getIndexInfo(null, "public", name, false, true)).size();
    }
    return rows;
  }
}
