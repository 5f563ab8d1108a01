/** Rows in a batch: enough to hide the cost of steering kernels, few enough for its vectors to stay in cache. */
export const BATCH_ROWS = 8192;

/** Bytes in one text or bytea value. JavaScript strings end at 512 MB, and bytea doubles when spelled in hex. */
export const VALUE_BYTES_MAX = 128 * 2 ** 20;

/** Bytes of footers and other descriptions of files that the catalog keeps: some thousands of typical files. */
export const OPENED_FILES_BYTES_MAX = 128 * 2 ** 20;

/** Files of one table that are opened at a time: enough to hide latency, and each may hold a buffer of some MB. */
export const FILES_OPENING_MAX = 8;

/** Levels of folders inside a table's folder. Real layouts have a few; a link to a parent makes them endless. */
export const FOLDER_DEPTH_MAX = 16;

/** Bytes in one row of a CSV file. An unclosed quote makes the rest of the file one row, which must not be buffered. */
export const CSV_ROW_BYTES_MAX = 32 * 2 ** 20;

/** Bytes of earlier output that a zstd file may refer to: what `zstd --long` uses, and `zstd -d` accepts unasked. */
export const UNPACK_HISTORY_BYTES_MAX = 128 * 2 ** 20;

/** Notices about a table's files that one statement gets. A folder may hold thousands of like files. */
export const TABLE_NOTICES_MAX = 20;

/** Columns of a CSV file: as many as a spreadsheet can have. */
export const CSV_COLUMNS_MAX = 16384;

/** Characters in the name of a time zone, as in Postgres. */
export const ZONE_NAME_LENGTH_MAX = 255;

/** Time zones whose transitions a thread keeps: more than IANA lists, since POSIX specifications are endless. */
export const ZONES_CACHED_MAX = 1024;

/** Tokens in the text of a date, time or interval, as in Postgres. */
export const DATETIME_INPUT_TOKENS_MAX = 25;

/** Characters in those tokens together: what Postgres allows an interval, the longest of them. */
export const DATETIME_INPUT_LENGTH_MAX = 256;

/** Dimensions of an array, as in Postgres. */
export const ARRAY_DIMENSIONS_MAX = 6;

/** The n of varchar(n) and char(n), as in Postgres. */
export const DECLARED_CHARACTERS_MAX = 10 * 2 ** 20;

/** Bytes in a value of type name, as in Postgres. */
export const NAME_BYTES_MAX = 63;

/** Elements of an array: each is an object while a function works on it. */
export const ARRAY_ELEMENTS_MAX = 2 ** 24;

/** Levels of nesting in a JSON value: far past real documents, and within the stack of the code that walks them. */
export const JSON_DEPTH_MAX = 1000;

/** A JSON file is surveyed, and later scanned, in pieces of this size. One takes a few milliseconds to survey. */
export const JSON_CHUNK_BYTES = 2 * 2 ** 20;

/** One record of a JSON file, which is read whole. */
export const JSON_RECORD_BYTES_MAX = 128 * 2 ** 20;

/** Members of JSON records that are located at a time, at nine bytes each. */
export const JSON_CELLS_MAX = 2 ** 17;

/** The fields of an Arrow schema, nested ones included, and the bytes of one message's metadata. */
export const ARROW_FIELDS_MAX = 65_536;
export const ARROW_METADATA_BYTES_MAX = 64 * 2 ** 20;

/** One array of an Arrow record batch is decoded whole: its values, and the bytes of a buffer. */
export const ARROW_ARRAY_ROWS_MAX = 2 ** 27;
export const ARROW_BUFFER_BYTES_MAX = 2 ** 30;

/** The values under one column of lists, structs or maps in such a batch, which are objects while it is decoded. */
export const ARROW_NESTED_VALUES_MAX = 2 ** 24;
/** Days in the table of a function of dates: 180 years, which at four bytes a day still fits a core's cache. */
export const DAY_TABLE_DAYS_MAX = 65_536;

/** Days over which a kernel is given a zone's transitions: 300 years, since each year costs Intl 100 calls once. */
export const ZONE_TABLE_DAYS_MAX = 110_000;

/** Digits of a numeric before and after its point, as in Postgres. */
export const NUMERIC_INTEGER_DIGITS_MAX = 131072;
export const NUMERIC_SCALE_MAX = 16383;

/** The precision that numeric(p,s) may declare, and the scale that an inexact result may get, as in Postgres. */
export const NUMERIC_PRECISION_MAX = 1000;
/** Levels of expressions and queries inside one another. Each stage after the binder recurses this deep. */
export const NESTING_MAX = 1000;

/** The levels that one query counts for: it becomes a stack of plan nodes. */
export const QUERY_NESTING = 4;

/** Expressions in one statement, views and repeated operands included: many times the longest IN list that tools send. */
export const EXPRESSIONS_MAX = 1_000_000;

/** Characters of SQL in one message. Its syntax tree takes up to a hundred times as much memory. */
export const SQL_LENGTH_MAX = 16 * 2 ** 20;

/** Columns of a select list or a row, as in Postgres. */
export const TARGETS_MAX = 1664;

/** Arguments of a function, as in Postgres. */
export const ARGUMENTS_MAX = 100;

/** Parameters of a statement: the protocol counts them in 16 bits. */
export const PARAMETERS_MAX = 65535;

/** Grouping sets of one query, and elements of one CUBE, as in Postgres. */
export const GROUPING_SETS_MAX = 4096;
export const CUBE_ELEMENTS_MAX = 12;

/** Bytes in a client's message of SQL or parameters: room for the largest value, spelled in hex. */
export const LARGE_MESSAGE_BYTES_MAX = 2 * VALUE_BYTES_MAX + 2 ** 20;

/** Bytes in any other message, the start-up packet included, as in Postgres. */
export const SMALL_MESSAGE_BYTES_MAX = 10_000;

/** Bytes in one row of a result. A message's length is a signed 32-bit number, and Postgres stops here too. */
export const ROW_BYTES_MAX = 2 ** 30;

/** Bytes of a reply that are collected before they are sent: enough to make the cost of a write small. */
export const SEND_BUFFER_BYTES = 64 * 1024;

/** Bytes of pipelined messages read ahead of the one being served. Beyond this the client has to wait. */
export const READ_AHEAD_BYTES_MAX = 2 ** 20;

/** How long one connection may keep the socket thread before the others get a turn. */
export const TURN_MS = 5;

/** The most that --max-connections may be, as in Postgres. */
export const CONNECTIONS_MAX = 262_143;

/** Connections that have yet to log in. One more drops the oldest: a real login takes milliseconds. */
export const LOGINS_PENDING_MAX = 512;

/** Bytes of a statement that pg_stat_activity shows, as in Postgres. */
export const ACTIVITY_QUERY_BYTES_MAX = 1023;

/** How long a client that is being dropped has to read its last messages. */
export const CLOSE_GRACE_MS = 1000;

/** Bytes of log lines that may wait for a slow reader of stderr. More are dropped, so that it never stalls a query. */
export const LOG_BACKLOG_BYTES_MAX = 16 * 2 ** 20;

/** Columns in a table, as in Postgres. */
export const TABLE_COLUMNS_MAX = 1600;

/** Neighbouring fragments of a temporary table are always joined up to this size, where copying costs next to nothing. */
export const TEMP_FRAGMENT_BYTES_MIN = 16 * 1024;

/** And never beyond this one, which leaves a large table enough fragments for every thread. */
export const TEMP_FRAGMENT_BYTES_MAX = 2 ** 20;
/** Compiled `to_char` and `to_timestamp` templates that a thread keeps: a query seldom has more than a few. */
export const DATETIME_TEMPLATES_CACHED_MAX = 64;

/** The scale of a numeric vector in an integer lane: 10^38 is the greatest power of ten in 128 bits. */
export const SCALED_SCALE_MAX = 38;

/**
 * Rows in a sliding window frame whose floats are added first to last, which rounds as Postgres does but costs
 * the frame's length for every row. Longer frames are added in pairs.
 */
export const WINDOW_ORDERED_SUM_ROWS_MAX = 1024;
/** The least that --memory may be: below it, ordinary row groups would not fit. */
export const MEMORY_BYTES_MIN = 16 * 2 ** 20;

/** The most that --threads may be. Each thread reserves address space for a WASM memory of its own. */
export const THREADS_MAX = 256;
/** States in the automaton of a regular expression, whose nested bounds multiply. */
export const REGEX_STATES_MAX = 100_000;

/** Steps that a regular expression or LIKE may take on one value, a second or two, beyond those per character. */
export const PATTERN_STEPS_MAX = 100_000_000;

/** Steps allowed for each character of the text, so that no search in linear time meets the limit. */
export const PATTERN_STEPS_PER_CHARACTER = 64;

/** Items that a JSON path may visit in one document: `.**` after `.**` multiplies them without end. */
export const JSON_PATH_STEPS_MAX = 10_000_000;

/** Compiled regular expressions that a thread keeps, as in Postgres. */
export const REGEXES_CACHED_MAX = 32;
/** Unwanted bytes that are always read to join two ranges: a disk delivers no less. */
export const READ_GAP_BYTES_MIN = 4096;

/** Unwanted bytes that are never read to join two ranges: a second request to an object store is quicker. */
export const READ_GAP_BYTES_MAX = 2 ** 20;

/** Footers and page indexes that a thread keeps. */
export const FILE_METADATA_BYTES_MAX = 64 * 2 ** 20;

/** Rows in a row group that is written: fifteen batches. Its numbers fit a core's cache while they are encoded. */
export const ROW_GROUP_ROWS = 122_880;

/** Floats in a vector, as in pgvector. */
export const VECTOR_DIMENSIONS_MAX = 16_000;

/** Floats in an indexed vector. A code's distance is summed in 16 bits, which leaves each pair of floats 5 at this size. */
export const IVFPQ_DIMENSIONS_MAX = 4096;

/** Fewer vectors than this are scanned in about the time that searching an index takes. */
export const IVFPQ_ROWS_MIN = 2048;

/** Lists in the index of one row group. Building compares every row with each. */
export const IVFPQ_LISTS_MAX = 1024;

/** Bytes that one thread's writer holds at most: a row group of 400 bytes a row, and a file of 32 MB. */
export const WRITER_BYTES_MAX = 96 * 2 ** 20;

/** Bytes of rows at which COPY TO ends a row group. Encoding it takes about as much again. */
export const OUTPUT_GROUP_BYTES_MAX = 16 * 2 ** 20;

/** Bytes of a file that COPY TO makes in a bucket: it is held in memory, and sent in one request. */
export const WHOLE_UPLOAD_BYTES_MAX = 256 * 2 ** 20;

/** And what it is allowed however little memory is free, since tiny files cost more later. */
export const WRITER_BYTES_MIN = 2 * 2 ** 20;

/** Estimated rows from which an INSERT's query is written straight to files. Fewer go through the log. */
export const BULK_ROWS_MIN = 65_536;

/** Rows that each fragment of such a query must be expected to yield, for each to get a file of its own. */
export const PARALLEL_FILE_ROWS_MIN = ROW_GROUP_ROWS / 2;

/** Bytes in a bound of a zone map. Footers and manifests hold the bounds, so longer values get none. */
export const BOUND_BYTES_MAX = 128;

/** Distinct values up to which a zone map is made for a type that has to be compared value by value. */
export const COMPARED_ENTRIES_MAX = 1024;

/** Groups inside one another in a Parquet schema. Levels are decoded into signed bytes. */
export const PARQUET_DEPTH_MAX = 120;

/** Rows in a fragment of a Parquet file; a larger row group is cut. Common writers stay at or below it. */
export const PARQUET_FRAGMENT_ROWS_MAX = 2 ** 20;

/** Uncompressed bytes in such a fragment, which bounds the memory of a scan. */
export const PARQUET_FRAGMENT_BYTES_MAX = 128 * 2 ** 20;
/** AND-groups in a scan's filter. Each is judged against every page, and ORs multiply when they are ANDed. */
export const FILTER_GROUPS_MAX = 16;

/** Nodes that inlining may add to an expression at a time. Nested subqueries could otherwise double it at each level. */
export const INLINED_NODES_MAX = 100;

/** How deep in an expression a column is still inlined, so that a long chain of views is planned in linear time. */
export const INLINED_DEPTH_MAX = 12;

/** Relations whose join orders are all tried. The work triples with each one more; nine take a few milliseconds. */
export const EXACT_JOIN_RELATIONS_MAX = 9;

/** Estimated rows around a correlated subquery that are kept for a second reading. More are computed twice. */
export const SHARED_OUTER_ROWS_MAX = 100_000;

/** Nodes in a plan that is computed twice for that reason, so that a chain of subqueries cannot keep doubling it. */
export const COPIED_PLAN_NODES_MAX = 12;

/** Bytes of small batches that a task holds back to send as one frame. */
export const FRAME_HELD_BYTES_MAX = 2 ** 20;

/** Bytes of frames that may be unread between two threads before the sender waits. */
export const STREAM_WINDOW_BYTES = 2 * 2 ** 20;

/** Rows below which a scan stays on one thread: starting more would cost more than it saves. */
export const PARALLEL_ROWS_MIN = 2000;

/** Texts whose syntax trees, and so plans, a session keeps: more than the panels of a large dashboard. */
export const RECENT_STATEMENTS_MAX = 64;

/** Their characters in all. A syntax tree takes about fifty bytes for each. */
export const RECENT_STATEMENTS_LENGTH_MAX = 32_768;

/** Rows that a light stage may read on the thread that owns the sockets. */
export const INLINE_ROWS_MAX = 2048;

/** Rows that its operators may yield there in all, a few milliseconds' worth, before it starts again on a worker. */
export const INLINE_WORK_MAX = 32_768;

/** Towards that limit, a table in memory counts at least a row for this many bytes, since its values may be huge. */
export const INLINE_ROW_BYTES = 32;

/** Manifests left in the store: enough for a slow reader or writer in another process. */
export const MANIFESTS_KEPT = 4;

/** Tries at reading a store whose writer keeps removing what was just listed. */
export const STORE_READ_ATTEMPTS_MAX = 8;

/** A group of commits is closed at this size, so that one flush cannot keep many small commits waiting for long. */
export const LOG_GROUP_BYTES_MAX = 16 * 2 ** 20;

/** Up to this much is written to the log without leaving the thread. */
export const INLINE_WRITE_BYTES_MAX = 64 * 1024;

/** How long commits gather in the log before they are applied. Sooner would make more, smaller files. */
export const APPLY_DELAY_MS = 3000;

/** Rows that only the log holds are in memory too. Writers wait once those take this share of it, or this much. */
export const BACKLOG_MEMORY_SHARE = 1 / 8;
export const BACKLOG_BYTES_MAX = 256 * 2 ** 20;

/** The share of memory that the indexes of unique and DEDUP keys may keep between statements. */
export const KEY_INDEX_MEMORY_SHARE = 1 / 4;

/** Rows of frames under one key index: few enough to index in a turn, enough to keep the indexes to probe few. */
export const RUN_ROWS_MAX = 2 ** 17;

/** How many small frames of like size are joined into one. Fewer would copy rows more often; more, slow each read. */
export const FRAMES_JOINED = 16;

/** A larger frame is read fast enough as it is. */
export const JOINED_FRAME_BYTES_MAX = 64 * 1024;

/** Sources of one rewrite, unless they overlap in time. It bounds a sort, and how long a job keeps its thread. */
export const REWRITE_BYTES_MAX = 32 * 2 ** 20;

/** A file is small if it has less than a row group, and is under this size. So many side by side are merged. */
export const SMALL_FILE_BYTES_MAX = 4 * 2 ** 20;
export const SMALL_FILES_MERGED_MIN = 4;

/** Writing a file of up to this size is mostly waiting for flushes, so that this many are written at once. */
export const SMALL_WRITE_BYTES_MAX = 256 * 1024;
export const SMALL_WRITES_AT_ONCE = 8;

/** A file is written again once more than this share of its rows is deleted. */
export const DELETED_SHARE_MAX = 0.2;

/** Compaction rests this many times as long as it has worked, which leaves most of a thread to queries. */
export const COMPACTION_REST_FACTOR = 3;

/** Values of a sequence that one flush covers, and so the most that a crash skips after single-row inserts. */
export const SEQUENCE_VALUES_AHEAD = 1024n;

/** How often a process touches its lock file, and after how long a silence another machine takes it for dead. */
export const PRESENCE_BEAT_MS = 1000;
export const PRESENCE_SILENCE_MS = 10_000;

/** How long another process's commit may go unseen. Looking costs a listing, which is too dear for each statement. */
export const STORE_RECHECK_MS = 100;

/** Postgres's defaults for a new SCRAM verifier. */
export const SCRAM_ITERATIONS = 4096;
export const SCRAM_SALT_BYTES = 16;

/** Snapshots of the catalog that a thread keeps. Sessions share one unless their roles or temporary tables differ. */
export const SNAPSHOTS_KEPT = 8;
/** Bytes of rows already read that a cursor without SCROLL keeps. To go back further it runs its query again. */
export const CURSOR_WINDOW_BYTES = 4 * 2 ** 20;

/** Bytes of rows that a cursor WITH HOLD reads ahead at the commit. The rest of a larger result goes on streaming. */
export const CURSOR_HELD_BYTES_MAX = 32 * 2 ** 20;
/** Columns in a key, as in Postgres. Clients read it from max_index_keys. */
export const KEY_COLUMNS_MAX = 32;

/** Folders whose names the disk store remembers. */
export const FOLDERS_REMEMBERED_MAX = 256;

/** A change this soon after the last may leave a folder's time as it was, where times have fractions and where not. */
export const FOLDER_SETTLING_MS = { fine: 50, coarse: 2500 };

/** Encoded scans of system relations that are kept: a driver's read of a whole schema makes about ten. */
export const CATALOG_ENCODINGS_KEPT = 16;

/** Their bytes in all. A scan of `pg_attribute` takes a few MB for 1,000 wide tables. */
export const CATALOG_ENCODINGS_BYTES_MAX = 32 * 2 ** 20;

/** Bytes of tables' names and columns that the catalog keeps for browsing: those of some 10,000 wide tables. */
export const LISTINGS_BYTES_MAX = 64 * 2 ** 20;
/** Bytes of COPY FROM's data that are split at a time: many rows, and a few milliseconds of work. */
export const COPY_BLOCK_BYTES = 512 * 1024;

/** A chunk of its data that one thread writes to files ends at the first whole row group past this size... */
export const COPY_CHUNK_BYTES_MIN = 8 * 2 ** 20;

/** ...or else at this one, which holds a row group of 270 bytes a row. */
export const COPY_CHUNK_BYTES_MAX = 32 * 2 ** 20;

/** Rows at the end of its data that are worth a file. Fewer go to the log. */
export const COPY_CHUNK_ROWS_MIN = 16_384;

/** Fields in a batch of COPY FROM, so that one of a wide table still fits a cache and a turn. */
export const COPY_FIELDS_MAX = 32_768;

/** Different parameters that a catalog query is run for before it is run for all at once, which costs as much as 50. */
export const CATALOG_WALK_STEPS_MIN = 16;

/** Its rows for all of them. */
export const CATALOG_WALK_BYTES_MAX = 8 * 2 ** 20;

/** How long those are used before every file's version is checked again, which takes 50 ms for 1,000. */
export const CATALOG_WALK_RECHECK_MS = 1000;

/** When so few rows of a system relation can matter, encoding them anew costs less than scanning all that it has. */
export const CATALOG_ROWS_REENCODED_MAX = 32;

/** Rows in a file from which rows are deleted by position. Its bitmap takes 128 MB. */
export const DELETABLE_ROWS_MAX = 2 ** 30;

/** Bytes of JSON in a request to the cloud tier: a segment of some 50,000 files, which parses within its memory. */
export const CLOUD_JSON_BYTES_MAX = 8 * 2 ** 20;

/** Bytes in the path of a cloud table's file: R2's 1,024, less what the tier puts before it. */
export const CLOUD_KEY_BYTES_MAX = 940;

/** Parts of one upload, as in R2. */
export const CLOUD_PARTS_MAX = 10_000;

/** Bytes in a file that is pushed whole. A larger one goes in parts, so that an interruption loses little. */
export const CLOUD_WHOLE_FILE_BYTES_MAX = 16 * 2 ** 20;

/** Bytes of a bucket's file that one request may read. The Worker holds them all. */
export const CLOUD_READ_BYTES_MAX = 8 * 2 ** 20;

/** Files that one request may ask about. With four buckets that stays within the free plan's 1,000 subrequests. */
export const CLOUD_FILES_CHECKED_MAX = 200;

/** Conditions in one AND-group of a descriptor. Planning compares each with the others. */
export const CLOUD_DESCRIPTOR_CONDITIONS_MAX = 100;

/** Parts or files that a push sends at a time: enough to fill a link, and each is held in memory. */
export const CLOUD_UPLOADS_AT_ONCE = 4;

/** Like files in one segment of a pushed table. A QueryDO holds all their footers while it indexes the segment. */
export const CLOUD_SEGMENT_FILES_MAX = 256;

/** Segments that a cloud table gains between two attempts to join its small ones. A query looks at each. */
export const CLOUD_SEGMENTS_MERGED = 16;

/** How long a commit's id is remembered: far longer than a client goes on repeating it. */
export const CLOUD_COMMIT_MEMORY_MS = 120_000;

/** How long the list of cloud tables serves without asking again, so that one statement asks once. */
export const CLOUD_RECHECK_MS = 10;

/** How long the tier has to give that list, and how long its failure to do so is remembered. */
export const CLOUD_LISTING_TIMEOUT_MS = 10_000;
export const CLOUD_FAILURE_MEMORY_MS = 250;

/** What the cloud tier holds itself to. A deployment may change any of them in its LIMITS variable. */
export const CLOUD_LIMITS = {
  /** The WASM memory of an isolate, of its 128 MB. The rest is for the JavaScript heap and messages in flight. */
  heapBytes: 56 * 2 ** 20,
  /** Footers, page indexes and pages of the catalog that an isolate keeps. */
  footerCacheBytes: 16 * 2 ** 20,
  /** Calls to R2 and to other objects in one invocation, as on Cloudflare's paid plan. */
  subrequests: 10_000,
  /** Calls to R2 that one invocation has open at a time, as on Cloudflare. */
  openReads: 6,
  /** Tries at a call that fails in a way that may pass. */
  attempts: 5,
  /** The wait before the second try. It doubles each time, and so passes R2's second between writes to one key. */
  retryDelayMs: 100,
  /** How long a replaced or dropped table's files are kept for the queries that may still be reading them. */
  retentionMs: 3_600_000,
  /** Tasks that share an isolate's heap at a time: enough for one to compute while others wait for R2. */
  tasksAtOnce: 3,
  /** The columns or rows that one task is given, and so the size of a partition or a range. */
  taskBytes: 16 * 2 ** 20,
  /** Tasks of one stage, each of which its coordinator must keep track of. Beyond this the tasks grow instead. */
  tasksMax: 4096,
  /** Up to this much work takes less time than a call, so the QueryDO does it itself. */
  smallWorkBytes: 8 * 2 ** 20,
  /** The estimated size of a join's right input that every task gets whole. A larger one is partitioned. */
  broadcastBytes: 4 * 2 ** 20,
  /** Up to this much of it travels in each task's call. More is read from R2. */
  copiedBytes: 32 * 2 ** 10,
  /** What one operator keeps before it spills, at most. It spills sooner if others need the heap. */
  operatorBytes: 24 * 2 ** 20,
  /** FragmentDOs and WorkerDOs in a region. Each is a thread, and a stub for its callers to look up. */
  fragmentSlots: 1024,
  workerSlots: 256,
  /** Calls that one object makes for a stage, and partitions that one task writes. More take another level. */
  fanOut: 50,
  /** Partial results that are merged without a tier of reducers, and how many each reducer merges. */
  partialResultsMax: 50,
  reducerFanIn: 25,
  /** Frames between objects are cut to about this size, since a merge holds one of each run. */
  frameBytes: 128 * 2 ** 10,
  /** How far a reader is ahead in R2. */
  readBytes: 2 ** 20,
  /** A task writes its output in files of this size, and holds one twice over while it does. */
  spillFileBytes: 2 * 2 ** 20,
  /** Results, and lists of spill files, that an isolate holds for the queries that it coordinates. */
  resultBytes: 16 * 2 ** 20,
  /** Calls of one level that are open in an isolate, counting both the caller's copy and the callee's. */
  callBytes: 3 * 2 ** 20,
  /** One RPC message, as on Cloudflare. */
  rpcBytes: 32 * 2 ** 20,
  /** A plan as JSON: an IN list of some 200,000 numbers. */
  planBytes: 2 * 2 ** 20,
  /** How soon spill files go that no running query owns. */
  sweepMs: 60_000,
  /** How long the files of an unfinished push are kept for it: as long as R2 keeps the parts of an upload. */
  stagingMs: 7 * 86_400_000,
  /** Rows and uncompressed bytes in a fragment of a Parquet file, so that a task's share of the heap holds one. */
  fragmentRows: 2 ** 18,
  fragmentBytes: 16 * 2 ** 20,
};
/** Partitions that one pass of a spill writes, and runs that one merge reads. Two passes cover 1,000 memoryfuls. */
export const SPILL_FAN_OUT = 32;

/** Passes that partition the same rows. What is still too large after them has few keys, and no pass will part it. */
export const SPILL_DEPTH_MAX = 6;

/** Bytes in an object of spilled rows. Each costs a request, and is buffered whole. */
export const SPILL_OBJECT_BYTES = { min: 2 ** 20, max: 8 * 2 ** 20 };

/** Bytes that an operator may keep however much the others hold. */
export const SPILL_GRANT_BYTES_MAX = 8 * 2 ** 20;

/** Bytes of spilled rows that are worked on in memory whatever the allowance is: fewer are not worth another pass. */
export const SPILL_RELOAD_BYTES_MIN = 256 * 1024;

/** Rows of a join's input or a window's partition, where they have to be numbered, which is done in 32 bits. */
export const NUMBERED_ROWS_MAX = 2 ** 31 - 1;

/** How often the queue of queries looks whether those that run have left room after all. */
export const ADMISSION_RECHECK_MS = 100;

/** Estimated bytes of working memory up to which a query never queues. */
export const ADMISSION_FREE_BYTES_MAX = 2 ** 20;
/** Files whose footers give a Hive-partitioned folder its columns. Over a network each costs a request. */
export const HIVE_SAMPLED_FILES_MAX = { local: 256, remote: 2 };

/** Bytes in a table's metadata file or manifest, as stored and unpacked. Writers aim at 8 MB. */
export const TABLE_METADATA_BYTES_MAX = 128 * 2 ** 20;

/** Types inside one another in an Avro or Iceberg schema. */
export const SCHEMA_DEPTH_MAX = 100;

/** The stored bytes of the Lance rows that are scanned together, so that wide rows decode in little memory. */
export const LANCE_SCAN_BYTES = 8 * 2 ** 20;

/** One decoded buffer of a Lance page. Writers aim at 8 MB a page, so a claim of more than this is damage. */
export const LANCE_BUFFER_BYTES_MAX = 2 ** 30;

/** Values in one Avro record. A manifest's has a dozen for each column. */
export const AVRO_RECORD_VALUES_MAX = 2 ** 20;

/** Records in one Avro file of metadata. A full manifest has some 100,000. */
export const AVRO_RECORDS_MAX = 2 ** 20;

/** Files of an Iceberg table whose manifests are all read for the planner's estimates, even if a query prunes them. */
export const ICEBERG_ESTIMATED_FILES_MAX = 2000;

/** Parsed Iceberg manifests, and bitmaps of deleted rows, that a thread keeps. */
export const ICEBERG_CACHE_BYTES_MAX = 64 * 2 ** 20;

/** Attempts at a request to a mount, the first pause between them, which doubles, and when no more are started. */
export const MOUNT_ATTEMPTS_MAX = 5;
export const MOUNT_BACKOFF_MS = 50;
export const MOUNT_RETRYING_MS = 20_000;

/** How long a mount's server may be silent during a request. */
export const MOUNT_IDLE_MS = 15_000;

/** Connections from one thread to one server. */
export const MOUNT_SOCKETS_MAX = 32;

/** Redirects in a row inside an HTTP mount. */
export const MOUNT_REDIRECTS_MAX = 5;

/** The longest that a mount's listing is used again, and so that a change may go unseen, and how many are kept. */
export const MOUNT_LISTING_MS_MAX = 2000;
export const MOUNT_LISTINGS_KEPT = 4096;

/** How long the catalog waits for a mount's tables, before it shows those that it last knew. */
export const MOUNT_LISTING_WAIT_MS = 5000;

/** Entries in one folder of a mount, and bytes in one page of a listing. */
export const MOUNT_FOLDER_ENTRIES_MAX = 1_000_000;
export const MOUNT_PAGE_BYTES_MAX = 64 * 2 ** 20;

/** How often a statement that is its own transaction is run before it gives up. Its pauses add up to five seconds. */
export const WRITE_ATTEMPTS_MAX = 100;
