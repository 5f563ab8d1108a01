// The syntax that Postgres lacks. A statement's tokens are rewritten into a draft that Postgres's grammar accepts, in
// which markers stand for the new clauses; the draft's tree is then given the user's positions and its markers' meanings.
import { encodeUtf8 } from "../../types/bytes.ts";
import { qualifiersIn } from "./ambiguity.ts";
import { Cursor } from "./cursor.ts";
import { Draft } from "./draft.ts";
import { QueryWriter } from "./queries.ts";
import { TableWriter } from "./tables.ts";
import { nest, type Token, tokenize } from "./tokens.ts";

export { MAY_BE_AMBIGUOUS } from "./ambiguity.ts";
export type { Draft } from "./draft.ts";
export { liftTree } from "./lift.ts";

function tokensOf(text: string): Token[] {
  try {
    return tokenize(text);
  } catch {
    // The parser has reported the same fault, and better.
    return [];
  }
}

function writeStatement(tokens: readonly Token[], after: Token, draft: Draft): void {
  const cursor = new Cursor(nest(tokens), after);
  const { write } = new QueryWriter(draft, qualifiersIn(tokens));
  new TableWriter(draft, write).statement(cursor);
  write(cursor);
}

/** Undefined if the text uses no extension. The position of an error counts bytes. */
export function draftOf(text: string): Draft | undefined {
  const draft = new Draft();
  const tokens = tokensOf(text);
  let first = 0;
  for (const [index, token] of tokens.entries()) {
    if (token.word !== ";") continue;
    writeStatement(tokens.slice(first, index), token, draft);
    draft.copy(token);
    first = index + 1;
  }
  const end = encodeUtf8(text).length;
  writeStatement(tokens.slice(first), { text: "", word: "", kind: "symbol", start: end, end }, draft);
  return draft.changed ? draft : undefined;
}
