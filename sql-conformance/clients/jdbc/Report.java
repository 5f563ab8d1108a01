import java.sql.Array;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Predicate;

/** How the Java programs connect and print. */
final class Report {
  interface Step {
    void run() throws Exception;
  }

  private static boolean failed;

  /** The options are those of a JDBC URL, such as {@code prepareThreshold=1}. */
  static Connection connect(String options) throws SQLException {
    var env = System.getenv();
    var url = "jdbc:postgresql://%s:%s/%s?%s".formatted(env.get("PGHOST"), env.get("PGPORT"), env.get("PGDATABASE"), options);
    return DriverManager.getConnection(url, env.get("PGUSER"), env.get("PGPASSWORD"));
  }

  /** A fault is noted and does not hide the next step's. */
  static void step(String title, Step step) {
    System.out.println("== " + title);
    try {
      step.run();
    } catch (Exception error) {
      System.err.println(title + ": " + error);
      failed = true;
    }
  }

  static void refused(Step step) throws Exception {
    try {
      step.run();
    } catch (SQLException error) {
      print("refused", error.getSQLState());
      return;
    }
    throw new IllegalStateException("expected an error");
  }

  static void exit() {
    System.exit(failed ? 1 : 0);
  }

  static void print(Object... values) {
    System.out.println(Arrays.toString(values));
  }

  static void show(ResultSet result) throws SQLException {
    show(result, row -> true);
  }

  static void show(ResultSet result, Predicate<String> isWanted) throws SQLException {
    System.out.println(heading(result.getMetaData()));
    rows(result).stream().filter(isWanted).forEach(System.out::println);
  }

  static List<String> heading(ResultSetMetaData columns) throws SQLException {
    var heading = new ArrayList<String>();
    for (int column = 1; column <= columns.getColumnCount(); column++) {
      heading.add(columns.getColumnLabel(column) + ":" + columns.getColumnTypeName(column));
    }
    return heading;
  }

  /** Reads the rest of a result, and closes it. */
  static List<String> rows(ResultSet result) throws SQLException {
    try (result) {
      var rows = new ArrayList<String>();
      while (result.next()) rows.add(row(result));
      return rows;
    }
  }

  static String row(ResultSet result) throws SQLException {
    var cells = new String[result.getMetaData().getColumnCount()];
    for (int column = 0; column < cells.length; column++) cells[column] = text(result.getObject(column + 1));
    return String.join(" | ", cells);
  }

  private static String text(Object value) throws SQLException {
    if (value instanceof byte[] bytes) return HexFormat.of().formatHex(bytes);
    if (value instanceof Array array) return array.getBaseTypeName() + Arrays.deepToString((Object[]) array.getArray());
    return String.valueOf(value);
  }
}
