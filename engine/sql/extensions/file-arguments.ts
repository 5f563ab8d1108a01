// DuckDB's lists and structs among the arguments of a function that reads files.
import type { Cursor } from "./cursor.ts";
import type { Draft } from "./draft.ts";
import { nameOf, type Token } from "./tokens.ts";

function textOf(cursor: Cursor): string {
  const token: Token = cursor.here;
  if (token.kind !== "name" && !token.text.startsWith("'")) throw cursor.unexpected();
  cursor.next();
  return token.kind === "name" ? nameOf(token) : token.text.slice(1, -1).replaceAll("''", "'");
}

/** Reads `'a': 'INT', b: 'TEXT'}`, and gives it as a literal of JSON text. */
function structLiteral(cursor: Cursor): string {
  const members: string[] = [];
  do {
    const name = textOf(cursor);
    cursor.expect(":");
    members.push(`${JSON.stringify(name)}:${JSON.stringify(textOf(cursor))}`);
  } while (cursor.accept(",") && !cursor.at("}"));
  cursor.expect("}");
  return `E'{${members.join().replace(/['\\]/g, "$&$&")}}'`;
}

/** `[...]` becomes an array where a value starts. Elsewhere it is a subscript, or part of a type's name. */
export function writeFileArguments(cursor: Cursor, draft: Draft): void {
  while (!cursor.done) {
    const [item, before] = [cursor.here, cursor.peek(-1)];
    const startsValue = before === undefined || [",", "=", "=>", ":="].includes(before.word);
    if (startsValue && item.word === "[") draft.write("ARRAY", item);
    if (startsValue && cursor.accept("{")) draft.write(structLiteral(cursor), item);
    else draft.copy(cursor.next());
  }
}
