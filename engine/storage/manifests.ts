// A value that lasts, as a series of numbered objects of which the highest counts. docs/store.md has the format.
import { SqlError, SqlState } from "../errors.ts";
import { MANIFESTS_KEPT } from "../limits.ts";
import { decodeUtf8, encodeUtf8 } from "../types/bytes.ts";
import { toHex } from "../types/string/bytea.ts";
import type { ObjectInfo, ObjectStore } from "./object-store.ts";

const FORMAT_VERSION = 2;
const FOLDER = "manifests/";
const NUMBER_DIGITS = 16;
const NAME = /^\d{16}\.manifest$/;
/** All that a later format has to keep. */
const SIGNATURE = /^colonnade-manifest ([1-9]\d*) /;

export interface Manifest<Contents> {
  /** From 1. Each commit takes the next. */
  readonly number: number;
  readonly contents: Contents;
}

function keyOf(number: number): string {
  return `${FOLDER}${String(number).padStart(NUMBER_DIGITS, "0")}.manifest`;
}

function numberOf({ key }: ObjectInfo): number {
  return Number.parseInt(key.slice(FOLDER.length), 10);
}

async function withHeader(body: string, version = FORMAT_VERSION): Promise<string> {
  const checksum = await crypto.subtle.digest("SHA-256", Uint8Array.from(encodeUtf8(body)));
  return `colonnade-manifest ${version} ${toHex(new Uint8Array(checksum))}\n${body}`;
}

function damaged({ key }: ObjectInfo, detail: string): SqlError {
  return new SqlError(SqlState.dataCorrupted, `store file "${key}" is damaged`, {
    detail,
    hint: "Restore the store from a backup.",
  });
}

async function decode<Contents>(object: ObjectInfo, text: string): Promise<Manifest<Contents>> {
  const [, version] = SIGNATURE.exec(text) ?? [];
  if (version === undefined) throw damaged(object, "It does not start as a manifest does.");
  if (Number(version) > FORMAT_VERSION) {
    throw new SqlError(SqlState.featureNotSupported, `store file "${object.key}" was written by a newer release`, {
      detail: `It has format version ${version}, and this release reads up to version ${FORMAT_VERSION}.`,
      hint: "Upgrade Colonnade.",
    });
  }
  const body = text.slice(text.indexOf("\n") + 1);
  if (text !== (await withHeader(body, Number(version)))) throw damaged(object, "Its checksum does not match.");
  const manifest: Manifest<Contents> = JSON.parse(body);
  if (manifest.number !== numberOf(object)) throw damaged(object, `It holds commit ${manifest.number}.`);
  return manifest;
}

/** Any number of processes may share one: a create-only put decides which of them takes a number. */
export class ManifestLog<Contents> {
  private readonly store: ObjectStore;

  constructor(store: ObjectStore) {
    this.store = store;
  }

  /** The newest manifest, if its number is above `known`. Writes nothing. */
  async newerThan(known: number): Promise<Manifest<Contents> | undefined> {
    const object = (await this.list()).at(-1);
    if (object === undefined || numberOf(object) <= known) return undefined;
    const bytes = new Uint8Array(object.size);
    try {
      await this.store.read(object, 0, bytes);
    } catch (error) {
      // Its writer may still have been tidying it, or later ones have cleared it away.
      const now = (await this.list()).at(-1);
      if (now?.key === object.key && now.version === object.version) throw error;
      return this.newerThan(known);
    }
    return decode(object, decodeUtf8(bytes));
  }

  /** Differs whenever the newest manifest does. */
  async newestVersion(): Promise<string | undefined> {
    const object = (await this.list()).at(-1);
    return object && object.key + object.version;
  }

  /** False, and nothing written, if the number is taken. Once true, the manifest is durable. */
  async append(manifest: Manifest<Contents>): Promise<boolean> {
    const text = await withHeader(`${JSON.stringify(manifest)}\n`);
    if (!(await this.store.create(keyOf(manifest.number), encodeUtf8(text)))) return false;
    const objects = await this.list();
    // With so many later ones, the number may have been free only because its first holder was cleared away.
    if (objects.some((object) => numberOf(object) >= manifest.number + MANIFESTS_KEPT)) {
      throw new SqlError(SqlState.statementCompletionUnknown, "could not tell whether the commit took effect", {
        detail: "Another process was committing to the same store.",
      });
    }
    const old = objects.filter((object) => numberOf(object) <= manifest.number - MANIFESTS_KEPT);
    // The commit stands whatever becomes of these, and the next one tries again.
    await Promise.allSettled(old.map(({ key }) => this.store.delete(key)));
    return true;
  }

  private async list(): Promise<readonly ObjectInfo[]> {
    return (await this.store.list(FOLDER, (name) => NAME.test(name))).objects;
  }
}
