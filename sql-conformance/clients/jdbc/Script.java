import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.sql.Statement;

/** Runs a file of statements, which blank lines separate, on one connection. See the README for the marks it reads. */
final class Script {
  public static void main(String[] args) throws Exception {
    try (var connection = Report.connect(args.length > 1 ? args[1] : ""); var statement = connection.createStatement()) {
      statement.setEscapeProcessing(false);
      for (var sql : Files.readString(Path.of(args[0])).strip().split("\n\n")) {
        Report.step(sql, () -> {
          if (sql.contains("-- refused")) Report.refused(() -> statement.execute(sql));
          else run(statement, sql);
        });
      }
    }
    Report.exit();
  }

  private static void run(Statement statement, String sql) throws SQLException {
    if (!statement.execute(sql)) {
      Report.print(statement.getUpdateCount());
      return;
    }
    var result = statement.getResultSet();
    System.out.println(Report.heading(result.getMetaData()));
    var rows = Report.rows(result);
    if (sql.contains("-- varies")) Report.print(rows.isEmpty() ? "no rows" : "some rows");
    else rows.forEach(System.out::println);
  }
}
