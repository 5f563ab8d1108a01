// Settings that tune or watch parts of Postgres that Colonnade does not have. No value of one can change an answer.
import { anyText, boolean, duration, integer, kilobytes, oneOf, type Parser, pages, real } from "./parsers.ts";

const INT4_MAX = 2 ** 31 - 1;
const cost = real(0, Number.MAX_VALUE);
const jitCost = real(-1, Number.MAX_VALUE);
const workers = integer(0, 1024);
const count = integer(1, INT4_MAX);

const PLAN_TYPES = `async_append bitmapscan distinct_reordering gathermerge group_by_reordering hashagg hashjoin
  incremental_sort indexonlyscan material memoize mergejoin nestloop parallel_append parallel_hash
  partition_pruning presorted_aggregate self_join_elimination seqscan sort tidscan`.split(/\s+/);

/** With Postgres's defaults, but for `jit`. */
export const INERT: readonly (readonly [name: string, initial: string, parse: Parser])[] = [
  ...PLAN_TYPES.map((type) => [`enable_${type}`, "on", boolean] as const),
  ["enable_partitionwise_aggregate", "off", boolean],
  ["enable_partitionwise_join", "off", boolean],
  ["check_function_bodies", "on", boolean],
  ["constraint_exclusion", "partition", oneOf("partition", "on", "off")],
  ["cpu_index_tuple_cost", "0.005", cost],
  ["cpu_operator_cost", "0.0025", cost],
  ["cpu_tuple_cost", "0.01", cost],
  ["cursor_tuple_fraction", "0.1", real(0, 1)],
  ["deadlock_timeout", "1s", duration],
  ["default_statistics_target", "100", integer(1, 10_000)],
  ["default_toast_compression", "pglz", oneOf("pglz", "lz4")],
  ["effective_cache_size", "4GB", pages(1)],
  ["effective_io_concurrency", "16", integer(0, 1000)],
  ["escape_string_warning", "on", boolean],
  ["from_collapse_limit", "8", count],
  ["geqo", "on", boolean],
  ["geqo_threshold", "12", integer(2, INT4_MAX)],
  ["hash_mem_multiplier", "2", real(1, 1000)],
  ["jit", "off", boolean],
  ["jit_above_cost", "100000", jitCost],
  ["jit_inline_above_cost", "500000", jitCost],
  ["jit_optimize_above_cost", "500000", jitCost],
  ["join_collapse_limit", "8", count],
  ["lock_timeout", "0", duration],
  ["log_statement", "none", oneOf("none", "ddl", "mod", "all")],
  ["maintenance_work_mem", "64MB", kilobytes(64)],
  ["max_parallel_maintenance_workers", "2", workers],
  ["max_parallel_workers", "8", workers],
  ["max_parallel_workers_per_gather", "2", workers],
  ["min_parallel_index_scan_size", "512kB", pages(0)],
  ["min_parallel_table_scan_size", "8MB", pages(0)],
  ["parallel_leader_participation", "on", boolean],
  ["parallel_setup_cost", "1000", cost],
  ["parallel_tuple_cost", "0.1", cost],
  ["plan_cache_mode", "auto", oneOf("auto", "force_generic_plan", "force_custom_plan")],
  ["random_page_cost", "4", cost],
  ["row_security", "on", boolean],
  ["seq_page_cost", "1", cost],
  ["synchronize_seqscans", "on", boolean],
  ["synchronous_commit", "on", oneOf("local", "remote_write", "remote_apply", "on", "off")],
  ["temp_buffers", "8MB", pages(100)],
  ["temp_tablespaces", "", anyText],
  ["work_mem", "4MB", kilobytes(64)],
  ["xmloption", "content", oneOf("content", "document")],
];
