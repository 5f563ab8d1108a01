import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/** Calls the methods of DatabaseMetaData: all that take no argument, and all that return rows. */
final class Browse {
  private static final List<String> SCHEMAS = List.of("public", "stock");
  private static final List<String> TABLES =
      List.of("public.customers", "public.products", "public.orders", "public.order_items", "public.customer_totals",
          "stock.warehouses", "stock.levels");
  /** These name the connection or the build, or are shown in part by {@link #builtIns}. */
  private static final Set<String> LEFT_OUT = Set.of("getConnection", "getURL", "getDatabaseProductVersion", "getCatalogs", "getTypeInfo");
  private static final Set<String> COMMON_TYPES =
      Set.of("bool", "bytea", "date", "float4", "float8", "int2", "int4", "int8", "interval", "json", "jsonb", "name",
          "numeric", "oid", "text", "time", "timestamp", "timestamptz", "uuid", "varchar", "bpchar", "_int4", "_text");

  public static void main(String[] args) throws Exception {
    try (var connection = Report.connect("")) {
      var database = connection.getMetaData();
      Report.step("connection", () -> Report.print(connection.getCatalog(), connection.getSchema(),
          connection.getTransactionIsolation(), connection.isValid(30), connection.getClientInfo()));
      Arrays.stream(DatabaseMetaData.class.getDeclaredMethods())
          .filter(method -> method.getParameterCount() == 0 && !LEFT_OUT.contains(method.getName()))
          .sorted(Comparator.comparing(Method::getName))
          .forEach(method -> call(database, method));
      for (var schema : SCHEMAS) schema(database, schema);
      for (var path : TABLES) table(database, path.split("\\.")[0], path.split("\\.")[1]);
      call(database, "getCrossReference", null, "public", "products", null, "stock", "levels");
      builtIns(database);
    }
    Report.exit();
  }

  private static void schema(DatabaseMetaData database, String schema) {
    call(database, "getSchemas", null, schema);
    call(database, "getTables", null, schema, "%", null);
    call(database, "getTables", "postgres", schema, "%e%s", new String[] {"TABLE", "VIEW", "FOREIGN TABLE"});
    for (var name : List.of("getTablePrivileges", "getProcedures", "getFunctions", "getSuperTypes", "getSuperTables")) {
      call(database, name, null, schema, "%");
    }
    for (var name : List.of("getColumns", "getPseudoColumns", "getProcedureColumns", "getFunctionColumns", "getAttributes")) {
      call(database, name, null, schema, "%", "%");
    }
    call(database, "getUDTs", null, schema, "%", null);
  }

  private static void table(DatabaseMetaData database, String schema, String table) {
    for (var name : List.of("getPrimaryKeys", "getImportedKeys", "getExportedKeys", "getVersionColumns")) {
      call(database, name, null, schema, table);
    }
    call(database, "getColumnPrivileges", null, schema, table, "%id");
    call(database, "getBestRowIdentifier", null, schema, table, DatabaseMetaData.bestRowSession, true);
    Report.step("getIndexInfo " + table, () -> indexes(database.getIndexInfo(null, schema, table, false, false)));
  }

  /** Without the size of each index, for Colonnade builds none. */
  private static void indexes(ResultSet result) throws SQLException {
    while (result.next()) {
      Report.print(result.getString("INDEX_NAME"), result.getBoolean("NON_UNIQUE"), result.getInt("TYPE"),
          result.getInt("ORDINAL_POSITION"), result.getString("COLUMN_NAME"), result.getString("ASC_OR_DESC"),
          result.getString("FILTER_CONDITION"));
    }
  }

  /** Postgres has more databases, types and functions, so the whole lists are read and a part is shown. */
  private static void builtIns(DatabaseMetaData database) {
    Report.step("getCatalogs", () -> Report.show(database.getCatalogs(), name -> !name.startsWith("template")));
    Report.step("getTypeInfo", () -> Report.rows(database.getTypeInfo()).stream()
        .filter(row -> COMMON_TYPES.contains(row.split(" ")[0])).sorted().forEach(System.out::println));
    Report.step("getFunctions", () -> {
      var result = database.getFunctions(null, "pg_catalog", "%");
      while (result.next()) {
        var name = result.getString("FUNCTION_NAME");
        if (name.matches("date_bin|regexp_split_to_table")) Report.print(name, result.getInt("FUNCTION_TYPE"));
      }
    });
    Report.step("getFunctionColumns", () -> {
      var result = database.getFunctionColumns(null, "pg_catalog", "split_part", "%");
      while (result.next()) Report.print(result.getString("COLUMN_NAME"), result.getString("TYPE_NAME"));
    });
    call(database, "getColumns", null, "pg_catalog", "pg_namespace", "%");
  }

  private static void call(DatabaseMetaData database, String name, Object... args) {
    var method = Arrays.stream(DatabaseMetaData.class.getMethods())
        .filter(each -> each.getName().equals(name) && each.getParameterCount() == args.length);
    call(database, method.findFirst().orElseThrow(), args);
  }

  private static void call(DatabaseMetaData database, Method method, Object... args) {
    Report.step(method.getName() + Arrays.deepToString(args), () -> {
      try {
        var answer = method.invoke(database, args);
        if (answer instanceof ResultSet result) Report.show(result);
        else Report.print(answer);
      } catch (InvocationTargetException error) {
        if (!(error.getCause() instanceof SQLFeatureNotSupportedException)) throw (Exception) error.getCause();
        Report.print("not in the driver");
      }
    });
  }
}
