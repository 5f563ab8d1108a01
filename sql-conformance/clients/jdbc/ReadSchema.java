import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.ArrayList;

/** For the benchmark: reads all that JDBC tells of the public schema, and prints the milliseconds and the rows. */
final class ReadSchema {
  public static void main(String[] args) throws SQLException {
    try (var connection = Report.connect("")) {
      long start = System.nanoTime();
      int rows = read(connection.getMetaData());
      System.out.println((System.nanoTime() - start) / 1_000_000 + " " + rows);
    }
  }

  /** JDBC has no call for the keys or indexes of many tables, so most of the queries are about one. */
  private static int read(DatabaseMetaData database) throws SQLException {
    var names = new ArrayList<String>();
    var tables = database.getTables(null, "public", "%", new String[] {"TABLE", "VIEW"});
    while (tables.next()) names.add(tables.getString("TABLE_NAME"));
    int rows = names.size() + Report.rows(database.getColumns(null, "public", "%", "%")).size();
    for (var name : names) {
      rows += Report.rows(database.getPrimaryKeys(null, "public", name)).size();
      rows += Report.rows(database.getImportedKeys(null, "public", name)).size();
      rows += Report.rows(database.getIndexInfo(null, "public", name, false, true)).size();
    }
    return rows;
  }
}
