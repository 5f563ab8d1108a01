import { arrowOutput } from "../arrow/write/index.ts";
import { lanceOutput } from "../lance/index.ts";
import type { OutputFormat } from "./format.ts";
import { parquetOutput } from "./parquet.ts";

/** The formats that take columns. Those made of lines are COPY's own, in session/copy/to-file.ts. */
export const OUTPUT_FORMATS: readonly OutputFormat[] = [parquetOutput, arrowOutput, lanceOutput];
