/** The functions that read files by path, each with its format's name. `read_files` goes by the files' extensions. */
export const FILE_READERS = new Map<string, string | undefined>([
  ["read_files", undefined],
  ["read_parquet", "parquet"],
  ["parquet_scan", "parquet"],
  ["read_csv", "csv"],
  ["read_csv_auto", "csv"],
  ["read_json", "json"],
  ["read_json_auto", "json"],
  ["read_ndjson", "json"],
  ["read_ndjson_auto", "json"],
  ["read_arrow", "arrow"],
]);
