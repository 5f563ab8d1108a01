// What COPY TO asks of a format that it writes.
import type { Batch } from "../../columnar/batch.ts";
import type { Environment } from "../../environment.ts";
import type { ObjectStore } from "../../storage/object-store.ts";
import type { Field } from "../../types/type.ts";

export interface Output {
  readonly fields: readonly Field[];
  /** In the query's order. Each is valid until the next is asked for. */
  readonly batches: AsyncIterable<Batch>;
  readonly environment: Environment;
  readonly store: ObjectStore;
  /** Known to lie in the served folder or a mount. */
  readonly key: string;
  /** As the user wrote it. */
  readonly path: string;
  readonly overwrite: boolean;
  /** The format's own options that were given. One without a value is "true". */
  readonly options: ReadonlyMap<string, string>;
  /** Makes the file at `key`, whole or not at all. A piece need be valid only until the next is asked for. */
  publish(pieces: AsyncIterable<Uint8Array>): Promise<void>;
}

export interface OutputFormat {
  /** What the FORMAT option calls it. */
  readonly name: string;
  /** Lowercase, with the dot. */
  readonly extensions: readonly string[];
  /** Those that it takes besides FORMAT and OVERWRITE, in lowercase. */
  readonly options: readonly string[];
  write(output: Output): Promise<void>;
}
