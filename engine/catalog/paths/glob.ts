// Finds the objects that a pattern with `*`, `?`, `[...]` and `**` names.
import { SqlError, SqlState } from "../../errors.ts";
import { FOLDER_DEPTH_MAX } from "../../limits.ts";
import { lastPart, type ObjectInfo, type ObjectStore } from "../../storage/object-store.ts";
import { isHidden } from "../layout.ts";
import { PARTITION_FOLDER } from "../partition-values.ts";

const WILDCARD = /[*?[]/;
const TOKEN = /\[[!^]?.[^\]]*\]|./gsu;

function matchesCharacter(token: string, character: string): boolean {
  if (token[0] !== "[" || token.length === 1) return token === "?" || token === character;
  const isNegated = token.length > 3 && "!^".includes(token[1]);
  const ranges = token.slice(isNegated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gsu);
  return [...ranges].some(([, low, high = low]) => low <= character && character <= high) !== isNegated;
}

/** Goes back only to the last `*`, so no pattern takes exponential time as a regular expression could. */
export function nameMatcher(pattern: string): (name: string) => boolean {
  const tokens: string[] = pattern.match(TOKEN) ?? [];
  return (name) => {
    const characters = [...name];
    let [next, star, resume] = [0, -1, 0];
    for (let at = 0; at < characters.length; ) {
      if (tokens[next] === "*") [star, resume] = [next++, at];
      else if (next < tokens.length && matchesCharacter(tokens[next], characters[at])) [next, at] = [next + 1, at + 1];
      else if (star >= 0) [next, at] = [star + 1, ++resume];
      else return false;
    }
    return tokens.slice(next).every((token) => token === "*");
  };
}

function isVisible(name: string): boolean {
  return !isHidden(name) || PARTITION_FOLDER.test(name);
}

async function* walk(
  store: ObjectStore,
  prefix: string,
  parts: readonly string[],
  depth: number,
): AsyncGenerator<ObjectInfo> {
  if (depth > FOLDER_DEPTH_MAX) {
    throw new SqlError(SqlState.programLimitExceeded, `folder "${prefix}" is nested too deeply`);
  }
  const [part, ...rest] = parts;
  if (part === "**") {
    yield* walk(store, prefix, rest.length > 0 ? rest : ["*"], depth);
    for (const folder of (await store.list(prefix, isVisible)).folders) yield* walk(store, folder, parts, depth + 1);
    return;
  }
  if (rest.length > 0 && !WILDCARD.test(part)) return yield* walk(store, `${prefix}${part}/`, rest, depth);
  const [matches, start] = [nameMatcher(part), part.split(WILDCARD)[0]];
  const wanted = (name: string): boolean => name === part || (matches(name) && (start !== "" || isVisible(name)));
  const { objects, folders } = await store.list(prefix, wanted, start);
  if (rest.length === 0) return yield* objects;
  const exact = folders.filter((folder) => lastPart(folder) === part);
  for (const folder of exact.length > 0 ? exact : folders) yield* walk(store, folder, rest, depth + 1);
}

/** In the order of their keys. `parts` are those of the pattern below `root`. */
export async function glob(store: ObjectStore, root: string, parts: readonly string[]): Promise<ObjectInfo[]> {
  const found = new Map<string, ObjectInfo>();
  const distinct = parts.filter((part, at) => part !== "**" || parts[at - 1] !== "**");
  for await (const object of walk(store, root, distinct, 0)) found.set(object.key, object);
  return [...found.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
}
