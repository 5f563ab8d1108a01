// The tables of an Iceberg REST catalog. The host makes the requests.
import type { Mount, MountedTable } from "../../catalog/mounts.ts";
import { Tables } from "../../catalog/tables.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { FOLDER_DEPTH_MAX, MOUNT_FOLDER_ENTRIES_MAX } from "../../limits.ts";
import { mapFiles } from "../../storage/map-files.ts";
import { namingFile } from "../../storage/naming-file.ts";
import { toName } from "../../types/string/text.ts";
import { asListOf, asLong, asMembers, asText, type Members } from "../members.ts";
import type { Site, StoredTable } from "../table-format.ts";
import type { Resolver } from "./files.ts";
import { parseMetadata } from "./metadata.ts";
import { icebergTable } from "./table.ts";

export interface RestClient {
  /** `path` follows `/v1/`, and is escaped. Undefined for 404. */
  get(path: string): Promise<Members | undefined>;
}

interface RestOptions {
  readonly warehouse?: string;
  /** With dots between its levels. Only its own tables are shown. */
  readonly namespace?: string;
}

interface Identifier {
  readonly namespace: readonly string[];
  readonly table: string;
}

/** Between the levels of a namespace in a URL. */
const LEVEL_SEPARATOR = "\x1f";

/** A URL would resolve such a part away. */
const DOTS = /^\.{0,2}$/;

function namespacePart(namespace: readonly string[]): string {
  return encodeURIComponent(namespace.join(LEVEL_SEPARATOR));
}

function fullName({ namespace, table }: Identifier): string {
  return [...namespace, table].join(".");
}

/** A table answers to `namespace.table`, and to its bare name while no other namespace has one so called. */
export class RestMount implements Mount {
  readonly tables: Tables;
  private readonly site: Site;
  private readonly client: RestClient;
  private readonly resolve: Resolver;
  private readonly options: RestOptions;
  private knownPrefix: string | undefined;

  constructor(site: Site, client: RestClient, resolve: Resolver, options: RestOptions) {
    this.tables = new Tables(site.store);
    this.site = site;
    this.client = client;
    this.resolve = resolve;
    this.options = options;
  }

  async find(name: string): Promise<MountedTable | undefined> {
    const levels = name.split(".");
    const only = this.options.namespace?.split(".");
    const direct = only
      ? { namespace: only, table: name }
      : { namespace: levels.slice(0, -1), table: levels[levels.length - 1] };
    const source = (await this.load(direct)) ?? (await this.search(name));
    return source && { name, source };
  }

  async names(): Promise<readonly string[]> {
    const all = await this.identifiers();
    const counts = new Map<string, number>();
    for (const { table } of all) counts.set(table, (counts.get(table) ?? 0) + 1);
    return [...new Set(all.map((each) => toName(counts.get(each.table) === 1 ? each.table : fullName(each))))].sort();
  }

  private async search(name: string): Promise<StoredTable | undefined> {
    const found = (await this.identifiers()).filter((each) => [each.table, fullName(each)].map(toName).includes(name));
    if (found.length <= 1) return found[0] && this.load(found[0]);
    throw new SqlError(SqlState.ambiguousAlias, `table name "${name}" is ambiguous`, {
      hint: `Write one of: ${found.map((each) => `"${fullName(each)}"`).join(", ")}.`,
    });
  }

  private async load({ namespace, table }: Identifier): Promise<StoredTable | undefined> {
    if (DOTS.test(namespacePart(namespace)) || DOTS.test(table)) return undefined;
    const path = `namespaces/${namespacePart(namespace)}/tables/${encodeURIComponent(table)}`;
    const answer = await this.client.get((await this.prefix()) + path);
    if (answer === undefined) return undefined;
    const key = answer.optional("metadata-location", asText) ?? fullName({ namespace, table });
    return namingFile(key, async () => {
      const json = answer.required("metadata", asMembers);
      return icebergTable(this.site, `${key}\0${json.optional("last-updated-ms", asLong)}`, () =>
        namingFile(key, async () => ({ key, metadata: parseMetadata(json), resolve: this.resolve })),
      );
    });
  }

  /** Of the catalog's settings only this is heeded. Another address or other credentials are for the operator to give. */
  private async prefix(): Promise<string> {
    if (this.knownPrefix !== undefined) return this.knownPrefix;
    const { warehouse } = this.options;
    const config = await this.client.get(warehouse ? `config?warehouse=${encodeURIComponent(warehouse)}` : "config");
    if (config === undefined) {
      throw new SqlError(SqlState.undefinedFile, "the mounted URL has no Iceberg REST catalog, or no such warehouse");
    }
    const { prefix = "" } = { ...config.texts("defaults"), ...config.texts("overrides") };
    const parts = prefix.split(/[/\\]/).filter((part) => !DOTS.test(part.replace(/%2e/gi, ".")));
    this.knownPrefix = parts.map((part) => `${part.replace(/[?#\s]/g, encodeURIComponent)}/`).join("");
    return this.knownPrefix;
  }

  private async pages(path: string, query: Record<string, string> = {}): Promise<Members[]> {
    const pages: Members[] = [];
    const tokens = new Set<string>();
    for (const search = new URLSearchParams(query); ; ) {
      const page = await this.client.get(`${await this.prefix()}${path}?${search}`.replace(/\?$/, ""));
      if (page !== undefined) pages.push(page);
      const token = page?.optional("next-page-token", asText);
      if (!token) return pages;
      if (tokens.has(token) || tokens.size > MOUNT_FOLDER_ENTRIES_MAX) {
        throw new SqlError(SqlState.programLimitExceeded, "the Iceberg catalog's listing does not end");
      }
      tokens.add(token);
      search.set("pageToken", token);
    }
  }

  private async namespacesUnder(parent: readonly string[]): Promise<(readonly string[])[]> {
    if (parent.length >= FOLDER_DEPTH_MAX) return [];
    const isTop = parent.length === 0;
    const listing = this.pages("namespaces", isTop ? {} : { parent: parent.join(LEVEL_SEPARATOR) });
    // Catalogs without nested namespaces refuse the question, or ignore its parent.
    const pages = await (isTop ? listing : listing.catch(() => []));
    const children = pages
      .flatMap((page) => page.optional("namespaces", asListOf(asListOf(asText))) ?? [])
      .filter((child) => child.length > parent.length && parent.every((level, at) => level === child[at]));
    return [...children, ...(await mapFiles(children, (child) => this.namespacesUnder(child))).flat()];
  }

  private async identifiers(): Promise<Identifier[]> {
    const { namespace: only } = this.options;
    const all = only === undefined ? await this.namespacesUnder([]) : [only.split(".")];
    const distinct = new Map(all.map((namespace) => [namespacePart(namespace), namespace]));
    const lists = await mapFiles(
      [...distinct].filter(([part]) => !DOTS.test(part)),
      async ([part, namespace]) => {
        const listed = (await this.pages(`namespaces/${part}/tables`)).flatMap((page) => page.objects("identifiers"));
        return listed.map((each) => ({ namespace, table: each.required("name", asText) }));
      },
    );
    return lists.flat();
  }
}
