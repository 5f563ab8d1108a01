import { RECENT_STATEMENTS_LENGTH_MAX, RECENT_STATEMENTS_MAX } from "../limits.ts";
import { parseSql } from "../sql/index.ts";
import type { Statement } from "./prepared.ts";

/** Gives a text that comes again the same syntax trees, by which its plans are found. */
export class RecentStatements {
  /** The last used last. */
  private readonly parsed = new Map<string, readonly Statement[]>();
  private length = 0;

  async parse(source: string): Promise<readonly Statement[]> {
    const statements =
      this.parsed.get(source) ?? (await parseSql(source)).map(({ node, text }) => ({ node, text, source }));
    if (source.length > RECENT_STATEMENTS_LENGTH_MAX) return statements;
    if (!this.parsed.delete(source)) this.length += source.length;
    this.parsed.set(source, statements);
    while (this.parsed.size > RECENT_STATEMENTS_MAX || this.length > RECENT_STATEMENTS_LENGTH_MAX) {
      const [oldest] = this.parsed.keys();
      this.parsed.delete(oldest);
      this.length -= oldest.length;
    }
    return statements;
  }
}
