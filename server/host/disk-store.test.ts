import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import type { ObjectInfo } from "../../engine/storage/object-store.ts";
import { DiskStore } from "./disk-store.ts";

let base: string;
let store: DiskStore;
const inRoot = (key: string) => join(base, "root", key);
const first = async (prefix = "") => (await store.list(prefix)).objects[0];

async function read(object: ObjectInfo, offset = 0, length = object.size) {
  const into = Buffer.alloc(length);
  await store.read(object, offset, into);
  return into.toString();
}

beforeEach(() => {
  base = fs.mkdtempSync(join(tmpdir(), "colonnade-store-"));
  fs.mkdirSync(inRoot("sub"), { recursive: true });
  fs.mkdirSync(join(base, "root-sibling"));
  fs.writeFileSync(join(base, "root-sibling/other"), "other");
  fs.writeFileSync(inRoot("b"), "0123456789");
  store = new DiskStore(inRoot(""));
});

afterEach(() => fs.rmSync(base, { recursive: true }));

test("lists one level, sorted and filtered", async () => {
  fs.writeFileSync(inRoot("a"), "");
  expect(await store.list("")).toMatchObject({ objects: [{ key: "a" }, { key: "b", size: 10 }], folders: ["sub/"] });
  expect(await store.list("", (name) => name === "b")).toMatchObject({ objects: [{ key: "b" }], folders: [] });
  expect(await store.list("none/")).toEqual({ objects: [], folders: [] });
});

test("reads ranges, and refuses one past the end", async () => {
  expect(await read(await first(), 3, 4)).toBe("3456");
  await expect(read(await first(), 8, 4)).rejects.toMatchObject({ code: "XX001" });
});

test("fails to read a file that was replaced or removed", async () => {
  const listed = await first();
  const { atime, mtime } = fs.statSync(inRoot("b"));
  fs.writeFileSync(inRoot("next"), "abcdefghij");
  fs.utimesSync(inRoot("next"), atime, mtime);
  fs.renameSync(inRoot("next"), inRoot("b"));
  await expect(read(listed)).rejects.toThrow('file "b" changed while it was being read');
  expect(await read(await first())).toBe("abcdefghij");
  await store.delete("b");
  await expect(read(listed)).rejects.toThrow('could not read file "b": no such file or directory');
});

test("lets exactly one of racing creators win, and leaves no draft", async () => {
  const won = await Promise.all(["x", "y", "z"].map((text) => store.create("new/deep/key", Buffer.from(text))));
  expect(won.filter(Boolean)).toHaveLength(1);
  expect(await read(await first("new/deep/"))).toBe("xyz"[won.indexOf(true)]);
  expect(fs.readdirSync(inRoot("new/deep"))).toEqual(["key"]);
});

test("follows links that stay inside, also under a root that is a link", async () => {
  fs.symlinkSync("../b", inRoot("sub/latest"));
  fs.symlinkSync("root", join(base, "alias"));
  store = new DiskStore(join(base, "alias"));
  expect(await read(await first("sub/"))).toBe("0123456789");
  await store.delete("sub/latest");
  expect(fs.existsSync(inRoot("b"))).toBe(true);
});

test("lists a broken link, and fails to read it", async () => {
  fs.symlinkSync("gone", inRoot("sub/broken"));
  await expect(read(await first("sub/"))).rejects.toMatchObject({ code: "58P01" });
});

test("reaches nothing outside the root", async () => {
  fs.symlinkSync("../../root-sibling/other", inRoot("sub/file"));
  fs.symlinkSync("../root-sibling", inRoot("out"));
  const linked = await first("sub/");
  const attempts = [
    () => read(linked),
    ...["out/", "../root-sibling/", "sub/../../root-sibling/"].flatMap((prefix) => [
      () => store.list(prefix),
      () => read({ ...linked, key: `${prefix}other` }),
      () => store.create(`${prefix}new/key`, Buffer.from("x")),
      () => store.delete(`${prefix}other`),
    ]),
  ];
  for (const attempt of attempts) await expect(attempt()).rejects.toMatchObject({ code: "42501" });
  expect(fs.readdirSync(join(base, "root-sibling"))).toEqual(["other"]);
});
