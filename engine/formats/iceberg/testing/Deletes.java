// Writes tables with deletes through Iceberg's own library, and beside each the rows that its reader finds in every
// snapshot. generate.py runs it: java Deletes.java FOLDER ROWS_PER_FILE

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.*;
import org.apache.hadoop.conf.Configuration;
import org.apache.iceberg.*;
import org.apache.iceberg.data.*;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.deletes.*;
import org.apache.iceberg.encryption.EncryptedOutputFile;
import org.apache.iceberg.expressions.Literal;
import org.apache.iceberg.hadoop.HadoopTables;
import org.apache.iceberg.io.OutputFileFactory;
import org.apache.iceberg.types.Types;

public class Deletes {
  static final Schema SCHEMA = new Schema(
      Types.NestedField.required(1, "id", Types.IntegerType.get()),
      Types.NestedField.optional(2, "name", Types.StringType.get()),
      Types.NestedField.optional(3, "part", Types.StringType.get()));

  final Table table;
  final Random random = new Random(1);
  final int rowsPerFile;
  final Map<String, List<String>> expected = new LinkedHashMap<>();
  int nextId = 0;

  Deletes(Path folder, int rowsPerFile, int version, String codec) {
    this.rowsPerFile = rowsPerFile;
    table = new HadoopTables(new Configuration()).create(
        SCHEMA,
        PartitionSpec.builderFor(SCHEMA).identity("part").build(),
        Map.of(
            "format-version", "" + version,
            "write.avro.compression-codec", codec,
            "write.metadata.compression-codec", version == 1 ? "gzip" : "none",
            "write.metadata.delete-after-commit.enabled", "true",
            "write.metadata.previous-versions-max", "1",
            "write.parquet.page-row-limit", "" + (rowsPerFile / 8 + 1),
            "write.parquet.row-group-size-bytes", "" + 4 * rowsPerFile),
        "file:" + folder);
  }

  Record partition(String part) {
    if (table.spec().isUnpartitioned()) return null;
    Record key = GenericRecord.create(table.spec().partitionType());
    key.set(0, part);
    return key;
  }

  OutputFileFactory outputs(FileFormat format) {
    return OutputFileFactory.builderFor(table, 0, 0).format(format).build();
  }

  EncryptedOutputFile output() {
    return outputs(FileFormat.PARQUET).newOutputFile();
  }

  GenericAppenderFactory writers(Schema keys) {
    int[] ids = keys == null ? null : keys.columns().stream().mapToInt(Types.NestedField::fieldId).toArray();
    return new GenericAppenderFactory(table.schema(), table.spec(), ids, keys, null).setAll(table.properties());
  }

  DataFile data(String part) throws Exception {
    var writer = writers(null).newDataWriter(output(), FileFormat.PARQUET, partition(part));
    for (int row = 0; row < rowsPerFile; row++) {
      Record record = GenericRecord.create(table.schema());
      boolean isLong = table.schema().findType("id") instanceof Types.LongType;
      record.setField("id", isLong ? (Object) (long) nextId : (Object) nextId);
      if (table.schema().findField("name") != null) record.setField("name", nextId % 7 == 0 ? null : "n" + nextId % 7);
      record.setField("part", part);
      nextId++;
      writer.write(record);
    }
    writer.close();
    return writer.toDataFile();
  }

  DeleteFile byPosition(String part, DataFile... files) throws Exception {
    PositionDeleteWriter<Record> writer = writers(null).newPosDeleteWriter(output(), FileFormat.PARQUET, partition(part));
    for (String path : Arrays.stream(files).map(DataFile::location).sorted().toList()) {
      for (int row = 0; row < rowsPerFile; row++) {
        if (random.nextInt(5) == 0) writer.write(PositionDelete.<Record>create().set(path, row, null));
      }
    }
    writer.close();
    return writer.toDeleteFile();
  }

  DeleteFile byEquality(String part, String column, Object... values) throws Exception {
    Schema keys = table.schema().select(column);
    var writer = writers(keys).newEqDeleteWriter(output(), FileFormat.PARQUET, partition(part));
    for (Object value : values) {
      Record record = GenericRecord.create(keys);
      record.set(0, value);
      writer.write(record);
    }
    writer.close();
    return writer.toDeleteFile();
  }

  /** A run, then dense and sparse stretches: a large file gets each kind of Roaring container. */
  List<DeleteFile> byVector(DataFile... files) throws Exception {
    var writer = new BaseDVFileWriter(outputs(FileFormat.PUFFIN), path -> null);
    for (DataFile file : files) {
      for (int row = 0; row < rowsPerFile; row++) {
        int oneIn = new int[] {1, 2, 100, 7}[4 * row / rowsPerFile];
        if (random.nextInt(oneIn) == 0) writer.delete(file.location(), row, table.spec(), file.partition());
      }
    }
    writer.close();
    return writer.result().deleteFiles();
  }

  void commit(List<DataFile> data, List<DeleteFile> deletes) throws Exception {
    if (deletes.isEmpty()) {
      AppendFiles append = table.newAppend();
      data.forEach(append::appendFile);
      append.commit();
    } else {
      RowDelta delta = table.newRowDelta();
      data.forEach(delta::addRows);
      deletes.forEach(delta::addDeletes);
      delta.commit();
    }
    List<String> ids = new ArrayList<>();
    try (var records = IcebergGenerics.read(table).build()) {
      for (Record record : records) ids.add(record.getField("id").toString());
    }
    ids.sort(Comparator.comparing(Long::valueOf));
    expected.put("\"" + table.currentSnapshot().snapshotId() + "\"", ids);
  }

  void finish(Path folder) throws Exception {
    Files.writeString(folder.resolve("_expected.json"), expected.toString().replace('=', ':'));
  }

  static void version2(Path folder, int rows) throws Exception {
    Deletes t = new Deletes(folder, rows, 2, "snappy");
    DataFile a1 = t.data("a"), a2 = t.data("a"), b = t.data("b");
    t.commit(List.of(a1, a2, b), List.of());
    t.commit(List.of(), List.of(t.byPosition("a", a1, a2), t.byPosition("b", b)));
    // In one commit, a position delete applies to the new file and an equality delete does not.
    DataFile a3 = t.data("a");
    t.commit(List.of(a3), List.of(t.byPosition("a", a3), t.byEquality("a", "name", "n1", null)));
    t.table.updateSpec().removeField("part").commit();
    t.commit(List.of(t.data("c")), List.of(t.byEquality(null, "id", 2, 3, 2 * rows + 1, 4 * rows + 1)));
    t.table.updateSchema().updateColumn("id", Types.LongType.get()).commit();
    t.commit(List.of(t.data("d")), List.of(t.byEquality(null, "id", 4L, 4L * rows + 2)));
    t.table.updateSchema().deleteColumn("name").commit();
    t.finish(folder);
  }

  static void version3(Path folder, int rows) throws Exception {
    Deletes t = new Deletes(folder, rows, 2, "zstd");
    DataFile a = t.data("a"), b = t.data("b"), none = t.data(null);
    t.commit(List.of(a, b, none), List.of(t.byPosition("b", b)));
    t.table.updateProperties().set("format-version", "3").commit();
    t.commit(List.of(), t.byVector(a, none));
    t.table.updateSchema()
        .addColumn("level", Types.IntegerType.get(), Literal.of(5))
        .addColumn("since", Types.DateType.get(), Literal.of("2020-02-29").to(Types.DateType.get()))
        .addColumn("exact", Types.TimestampNanoType.withZone())
        .commit();
    t.commit(List.of(t.data("a")), List.of(t.byEquality("a", "name", "n2")));
    t.finish(folder);
  }

  static void version1(Path folder, int rows) throws Exception {
    Deletes t = new Deletes(folder, rows, 1, "uncompressed");
    t.commit(List.of(t.data("a"), t.data("b")), List.of());
    t.table.updateSpec().removeField("part").addField("name").commit();
    t.table.updateSpec().removeField("name").commit();
    t.finish(folder);
  }

  public static void main(String[] args) throws Exception {
    Path folder = Path.of(args[0]).toAbsolutePath();
    int rows = Integer.parseInt(args[1]);
    version1(folder.resolve("java_v1"), rows);
    version2(folder.resolve("java_v2"), rows);
    version3(folder.resolve("java_v3"), rows);
  }
}
