import { randomUUID } from "node:crypto";
import { unescaped } from "../../engine/catalog/partition-values.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { FILE_FORMATS } from "../../engine/formats/index.ts";
import { MOUNT_PAGE_BYTES_MAX, MOUNT_REDIRECTS_MAX } from "../../engine/limits.ts";
import { mapFiles } from "../../engine/storage/map-files.ts";
import {
  type Listing,
  lastPart,
  type ObjectInfo,
  type ObjectStore,
  objectChanged,
} from "../../engine/storage/object-store.ts";
import { decodeUtf8 } from "../../engine/types/bytes.ts";
import { BriefCache } from "./brief-cache.ts";
import { checkInside, escapedPath, isPlainName, withoutEntities } from "./keys.ts";
import { isGone, RANGE_NOT_SATISFIABLE, rangeHeader, receiveRange, sizeIn } from "./ranges.ts";
import { bodyOf, exchange, isSuccess, type Reply, refusal } from "./requests.ts";
import { baseOf, type HttpSource } from "./spec.ts";

const REDIRECTS = [301, 302, 303, 307, 308];
/** Servers that hide what they lack answer 403. */
const ABSENT = [403, 404, 410];

/** Starts the version of a file that has neither an ETag nor a time. Nothing read from it is used again. */
const UNVERSIONED = "unversioned ";

function validatorOf({ headers }: Reply): string {
  return headers.etag ?? headers["last-modified"] ?? "";
}

/** The files under a URL, or one file. Folders are listed by their index pages, where the server makes those. */
export class HttpStore implements ObjectStore {
  private readonly source: HttpSource;
  private readonly base: string;
  private readonly indexes = new BriefCache<readonly string[]>();
  private readonly objects = new BriefCache<ObjectInfo | undefined>();

  constructor(source: HttpSource) {
    this.source = source;
    this.base = baseOf(source);
  }

  async read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    if (into.length === 0) return;
    const shown = { ...object, key: this.base + object.key };
    const action = `read file "${shown.key}"`;
    await this.get(action, object.key, rangeHeader(offset, into.length), async (reply) => {
      if (isGone(reply, object)) throw objectChanged(shown.key);
      if (!isSuccess(reply) && reply.statusCode !== RANGE_NOT_SATISFIABLE) throw refusal(action, reply);
      const isSame =
        object.version.startsWith(UNVERSIONED) || object.version === `${object.size} ${validatorOf(reply)}`;
      await receiveRange(reply, shown, isSame, offset, into);
    });
  }

  async list(prefix: string, wanted: (name: string) => boolean = () => true, start = ""): Promise<Listing> {
    const names = (await this.namesIn(prefix, start)).filter((name) => wanted(lastPart(name))).sort();
    const files = names.filter((name) => !name.endsWith("/")).map((name) => prefix + name);
    const objects = await mapFiles(files, (key) => this.objects.get(key, () => this.describe(key, start !== "")));
    return {
      objects: objects.filter((object) => object !== undefined),
      folders: names.filter((name) => name.endsWith("/")).map((name) => prefix + name),
    };
  }

  async create(key: string): Promise<boolean> {
    throw this.readOnly(key);
  }

  async delete(key: string): Promise<void> {
    throw this.readOnly(key);
  }

  private readOnly(key: string): SqlError {
    return new SqlError(
      SqlState.readOnlySqlTransaction,
      `could not write file "${this.base}${key}": HTTP mounts are read-only`,
    );
  }

  /** Those of folders end in `/`. Where the index has none that starts as wanted, they are guesses. */
  private async namesIn(prefix: string, start: string): Promise<readonly string[]> {
    const { file } = this.source;
    if (file !== undefined) return prefix === "" ? [file] : [];
    const listed = await this.indexes.get(prefix, () => this.readIndex(prefix));
    if (!isPlainName(start) || listed.some((name) => name.startsWith(start))) return listed;
    const extensions = FILE_FORMATS.flatMap((format) => format.extensions);
    return start.includes(".") ? [start] : extensions.map((extension) => start + extension);
  }

  private readIndex(prefix: string): Promise<string[]> {
    const action = `list folder "${this.base}${prefix}"`;
    const folder = new URL(this.base + escapedPath(prefix));
    const within = unescaped(folder.pathname);
    return this.get(action, prefix, {}, async (reply) => {
      if (ABSENT.includes(reply.statusCode)) return [];
      if (!isSuccess(reply)) throw refusal(action, reply);
      const page = decodeUtf8(await bodyOf(reply, action, MOUNT_PAGE_BYTES_MAX));
      const links = Array.from(page.matchAll(/\bhref=(?:"([^"]*)"|'([^']*)')/gi), (match) =>
        withoutEntities(match[1] ?? match[2]),
      );
      const names = links.flatMap((link) => {
        const url = URL.canParse(link, folder.href) ? new URL(link, folder) : undefined;
        const path = url?.origin === folder.origin ? unescaped(url.pathname) : "";
        return path.startsWith(within) ? [path.slice(within.length)] : [];
      });
      return [...new Set(names)].filter((name) => isPlainName(name.replace(/\/$/, "")));
    });
  }

  /** By a request for one byte: a presigned URL is not valid for HEAD. */
  private describe(key: string, isGuess: boolean): Promise<ObjectInfo | undefined> {
    const action = `read file "${this.base}${key}"`;
    return this.get(action, key, rangeHeader(0, 1), async (reply) => {
      if (ABSENT.includes(reply.statusCode) && isGuess && this.source.file === undefined) return undefined;
      const isEmpty = reply.statusCode === RANGE_NOT_SATISFIABLE;
      if (!isSuccess(reply) && !isEmpty) throw refusal(action, reply);
      const size = isEmpty ? 0 : (sizeIn(reply) ?? (await this.measure(action, reply)));
      const validator = validatorOf(reply);
      return { key, size, version: validator === "" ? UNVERSIONED + randomUUID() : `${size} ${validator}` };
    });
  }

  private async measure(action: string, reply: Reply): Promise<number> {
    if (reply.statusCode !== 200) throw refusal(action, reply, "without the file's size");
    return (await bodyOf(reply, action, MOUNT_PAGE_BYTES_MAX)).length;
  }

  /** Follows redirects as long as they stay inside the mount. */
  private async get<T>(
    action: string,
    key: string,
    headers: Record<string, string>,
    receive: (reply: Reply) => Promise<T>,
  ): Promise<T> {
    checkInside(key, this.source.file, this.base + key);
    const mounted = new URL(this.source.url);
    let url = new URL(mounted);
    if (this.source.file === undefined) url.pathname += escapedPath(key);
    for (let redirects = 0; redirects <= MOUNT_REDIRECTS_MAX; redirects++) {
      const outcome = await exchange(
        action,
        () => ({ url, headers }),
        async (reply) =>
          REDIRECTS.includes(reply.statusCode)
            ? { location: reply.headers.location ?? "" }
            : { value: await receive(reply) },
      );
      if (outcome.location === undefined) return outcome.value;
      url = this.redirected(action, outcome.location, url);
      [url.username, url.password] = [mounted.username, mounted.password];
    }
    throw new SqlError(SqlState.ioError, `could not ${action}: the server redirects without end`);
  }

  private redirected(action: string, location: string, from: URL): URL {
    const target = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
    const place = target ? target.origin + target.pathname : "";
    const rest = unescaped(place.slice(this.base.length)).replace(/\/$/, "");
    const isMounted = this.source.file === undefined ? rest.split("/").every(isPlainName) : rest === this.source.file;
    if (target !== undefined && place.startsWith(this.base) && isMounted) return target;
    throw new SqlError(SqlState.insufficientPrivilege, `could not ${action}: the server redirects outside the mount`, {
      hint: "Mount the URL that it redirects to.",
    });
  }
}
