import { AwsV4Signer } from "aws4fetch";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { MOUNT_FOLDER_ENTRIES_MAX, MOUNT_PAGE_BYTES_MAX } from "../../engine/limits.ts";
import {
  isWrittenOnce,
  type Listing,
  lastPart,
  type ObjectInfo,
  type ObjectStore,
  objectChanged,
  WRITTEN_ONCE,
} from "../../engine/storage/object-store.ts";
import { readRange } from "../../engine/storage/ranges.ts";
import { compareBytes, decodeUtf8 } from "../../engine/types/bytes.ts";
import { BriefCache } from "./brief-cache.ts";
import { checkInside, escaped, escapedPath, isPlainName } from "./keys.ts";
import { isGone, RANGE_NOT_SATISFIABLE, rangeHeader, receiveRange, sizeIn } from "./ranges.ts";
import { bodyOf, exchange, isSuccess, type Outgoing, type Reply, refusal, Transient } from "./requests.ts";
import { bareEtag, parsePage, textIn } from "./s3-listing.ts";
import { baseOf, REGION, type S3Source } from "./spec.ts";

interface S3Request extends Omit<Outgoing, "url"> {
  /** Without one, the request is for the bucket. */
  readonly key?: string;
  readonly query?: Readonly<Record<string, string>>;
}

const PRECONDITION_FAILED = 412;
const CONFLICT = 409;

/** The objects under a prefix of an S3 or R2 bucket. Credentials come from the environment, and from nowhere else. */
export class S3Store implements ObjectStore {
  private readonly source: S3Source;
  private readonly listings = new BriefCache<Listing>();
  private readonly signingKeys = new Map<string, ArrayBuffer>();
  private region: string;

  constructor(source: S3Source) {
    this.source = source;
    this.region = source.region;
  }

  async read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    if (into.length === 0) return;
    const { key, version } = object;
    const shown = { ...object, key: this.shown(key) };
    const action = `read file "${shown.key}"`;
    const headers = rangeHeader(offset, into.length);
    if (version !== "" && !isWrittenOnce(version)) headers["if-match"] = `"${version}"`;
    await this.request(action, { key, headers }, async (reply) => {
      if (isGone(reply, object)) throw objectChanged(shown.key);
      if (!isSuccess(reply) && reply.statusCode !== RANGE_NOT_SATISFIABLE) throw await this.refusal(action, reply);
      await receiveRange(reply, shown, bareEtag(reply.headers.etag ?? version) === version, offset, into);
    });
  }

  async list(prefix: string, wanted: (name: string) => boolean = () => true, start = ""): Promise<Listing> {
    const { file } = this.source;
    if (file !== undefined && (prefix !== "" || !wanted(file))) return { objects: [], folders: [] };
    const { objects, folders } = await (file === undefined
      ? this.listings.get(`${prefix}\0${start}`, () => this.listAll(prefix, start))
      : this.listings.get("", () => this.listFile(file)));
    return {
      objects: objects.filter(({ key }) => wanted(lastPart(key))),
      folders: folders.filter((folder) => wanted(lastPart(folder))),
    };
  }

  async create(key: string, contents: Uint8Array): Promise<boolean> {
    const action = `create file "${this.shown(key)}"`;
    let attempts = 0;
    const request = { key, method: "PUT", headers: { "if-none-match": "*" }, body: contents };
    const make = (): Promise<Outgoing> => {
      attempts++;
      return this.signed(request);
    };
    const created = await exchange(action, make, async (reply) => {
      this.learnRegion(reply);
      if (reply.statusCode === CONFLICT) throw new Transient("another write to it is under way");
      if (!isSuccess(reply) && reply.statusCode !== PRECONDITION_FAILED) throw await this.refusal(action, reply);
      return isSuccess(reply);
    }).finally(() => this.listings.clear());
    // An attempt whose answer was lost may have created it.
    return created || (attempts > 1 && (await this.holds(key, contents)));
  }

  async delete(key: string): Promise<void> {
    const action = `remove file "${this.shown(key)}"`;
    await this.request(action, { key, method: "DELETE" }, async (reply) => {
      if (!isSuccess(reply) && reply.statusCode !== 404) throw await this.refusal(action, reply);
    }).finally(() => this.listings.clear());
  }

  private async holds(key: string, contents: Uint8Array): Promise<boolean> {
    const [{ size }] = (await this.listFile(key)).objects;
    if (size !== contents.length) return false;
    const stored = await readRange(this, { key, size, version: WRITTEN_ONCE }, { start: 0, end: size });
    return compareBytes(stored, contents) === 0;
  }

  /** It takes no right to list the bucket. */
  private listFile(key: string): Promise<Listing> {
    const action = `read file "${this.shown(key)}"`;
    return this.request(action, { key, method: "HEAD" }, async (reply) => {
      if (!isSuccess(reply)) throw await this.refusal(action, reply);
      return { objects: [{ key, size: sizeIn(reply) ?? 0, version: bareEtag(reply.headers.etag) }], folders: [] };
    });
  }

  private async listAll(prefix: string, start: string): Promise<Listing> {
    const action = `list folder "${this.shown(prefix)}"`;
    checkInside(prefix, undefined, this.shown(prefix));
    const folder = this.source.prefix + prefix;
    const query: Record<string, string> = {
      "list-type": "2",
      delimiter: "/",
      "encoding-type": "url",
      prefix: folder + start,
    };
    const [objects, folders, tokens] = [new Map<string, ObjectInfo>(), new Set<string>(), new Set<string>()];
    // This leaves out the empty objects that consoles make to stand for folders.
    const isInside = (key: string): boolean => key.startsWith(folder) && isPlainName(key.slice(folder.length));
    for (;;) {
      const page = await this.listPage(action, query);
      for (const object of page.objects.filter(({ key }) => isInside(key))) {
        objects.set(object.key, { ...object, key: prefix + lastPart(object.key) });
      }
      for (const each of page.folders) if (isInside(each.slice(0, -1))) folders.add(`${prefix}${lastPart(each)}/`);
      if (page.next === undefined) break;
      if (tokens.has(page.next) || objects.size + folders.size + tokens.size > MOUNT_FOLDER_ENTRIES_MAX) {
        throw new SqlError(SqlState.programLimitExceeded, `could not ${action}: the listing does not end`);
      }
      tokens.add(page.next);
      query["continuation-token"] = page.next;
    }
    return { objects: [...objects.values()].sort((a, b) => (a.key < b.key ? -1 : 1)), folders: [...folders].sort() };
  }

  private listPage(action: string, query: S3Request["query"]): Promise<NonNullable<ReturnType<typeof parsePage>>> {
    return this.request(action, { query }, async (reply) => {
      if (!isSuccess(reply)) throw await this.refusal(action, reply);
      const page = parsePage(decodeUtf8(await bodyOf(reply, action, MOUNT_PAGE_BYTES_MAX)));
      if (page === undefined) throw new Transient("the answer is not an S3 listing");
      return page;
    });
  }

  private request<T>(action: string, request: S3Request, receive: (reply: Reply) => Promise<T>): Promise<T> {
    return exchange(
      action,
      () => this.signed(request),
      (reply) => {
        this.learnRegion(reply);
        return receive(reply);
      },
    );
  }

  /** A redirect is never followed. A bucket that names its region is asked again there. */
  private learnRegion(reply: Reply): void {
    const region = reply.headers["x-amz-bucket-region"];
    if (isSuccess(reply) || typeof region !== "string" || region === this.region || !REGION.test(region)) return;
    this.region = region;
    throw new Transient(`the bucket is in the region ${region}`);
  }

  private bucketUrl(): string {
    const { endpoint, bucket } = this.source;
    if (endpoint !== undefined) return `${endpoint}/${bucket}`;
    const host = `s3.${this.region}.amazonaws.com${this.region.startsWith("cn-") ? ".cn" : ""}`;
    // AWS's certificate does not cover a name with dots.
    return /^[a-z0-9-]+$/.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`;
  }

  private async signed({ key, query = {}, method = "GET", headers, body }: S3Request): Promise<Outgoing> {
    const { prefix, file, anonymous } = this.source;
    if (key !== undefined) checkInside(key, file, this.shown(key));
    const url = new URL(this.bucketUrl() + (key === undefined ? "" : `/${escapedPath(prefix + key)}`));
    url.search = Object.entries(query)
      .map(([name, value]) => `${name}=${escaped(value)}`)
      .join("&");
    const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey, AWS_SESSION_TOKEN } = process.env;
    if (anonymous || !accessKeyId || !secretAccessKey) return { url, method, headers, body };
    const credentials = { accessKeyId, secretAccessKey, sessionToken: AWS_SESSION_TOKEN || undefined };
    const scope = { service: "s3", region: this.region, cache: this.signingKeys };
    try {
      const signed = await new AwsV4Signer({ url: url.href, method, headers, ...credentials, ...scope }).sign();
      return { url, method, headers: Object.fromEntries(signed.headers), body };
    } catch {
      // The error would repeat the value.
      throw new SqlError(SqlState.invalidAuthorizationSpecification, "the AWS credentials hold invalid characters");
    }
  }

  /** Of the error's body only its code is shown, since the rest repeats parts of the request. */
  private async refusal(action: string, reply: Reply): Promise<SqlError> {
    const code = textIn(decodeUtf8(await bodyOf(reply, action, MOUNT_PAGE_BYTES_MAX)), "Code");
    const hint = "Check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_SESSION_TOKEN in the server's environment.";
    return refusal(action, reply, code?.match(/^[A-Za-z]{1,64}$/)?.[0], hint);
  }

  private shown(key: string): string {
    return baseOf(this.source) + key;
  }
}
