// What a folder of clients exports, as the default of its `suite.ts`.

/** Commands are run by bash, with `set -euo pipefail`, in the suite's folder. */
export interface Suite {
  /** Fetches and builds all that the programs need, into `node_modules` or `.cache`. */
  readonly install: string;
  /** By the names that `npm run test:clients` takes. */
  readonly programs: Readonly<Record<string, Program>>;
  /** Too heavy for CI: runs only when it is named. */
  readonly onlyByName?: true;
}

export interface Program {
  /** Runs against both servers at once. It must exit with 0, print something, and leave the data as it was. */
  readonly command: string;
  /** For what Postgres lacks: it runs against Colonnade only, and checks its own answers. */
  readonly alone?: true;
  /** Blanks what has to differ between the servers, such as OIDs and sizes. */
  readonly normalise?: (output: string) => string;
}
