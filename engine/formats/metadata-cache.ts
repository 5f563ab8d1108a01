import { VersionCache } from "../catalog/version-cache.ts";
import { FILE_METADATA_BYTES_MAX } from "../limits.ts";

/** This thread's footers and page indexes. */
export const metadataCache = new VersionCache(FILE_METADATA_BYTES_MAX);
