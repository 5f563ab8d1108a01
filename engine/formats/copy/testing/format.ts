import type { CopyFormat } from "../input.ts";

/** That of `COPY ... (FORMAT csv)`. */
export function csvFormat(columns: number): CopyFormat {
  const none = new Array<boolean>(columns).fill(false);
  return {
    kind: "csv",
    encoding: "UTF8",
    header: false,
    delimiter: ",",
    quote: '"',
    escapeChar: '"',
    nullText: "",
    defaultText: undefined,
    forceQuote: none,
    forceNull: none,
    forceNotNull: none,
    rejectLimit: undefined,
    verbosity: "default",
  };
}
