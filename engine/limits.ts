/** Rows in a batch: enough to hide the cost of steering kernels, few enough for its vectors to stay in cache. */
export const BATCH_ROWS = 8192;

/** Bytes in one text or bytea value. JavaScript strings end at 512 MB, and bytea doubles when spelled in hex. */
export const VALUE_BYTES_MAX = 128 * 2 ** 20;
