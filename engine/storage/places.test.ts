import { expect, test } from "vitest";
import { MemoryStore } from "./memory-store.ts";
import { WRITTEN_ONCE } from "./object-store.ts";
import { keyIn, Places } from "./places.ts";

function setUp() {
  const folder = new MemoryStore({ "a.csv": "folder" });
  const store = new MemoryStore({ "t/a.csv": "store!" });
  return { folder, store, places: new Places(folder, [["store", store]]) };
}

test("a listing's keys lead back to the place that was listed", async () => {
  const { places } = setUp();
  expect((await places.list("")).objects.map(({ key }) => key)).toEqual(["a.csv"]);
  const { folders } = await places.list(keyIn("store", ""));
  const [object] = (await places.list(folders[0])).objects;
  const bytes = new Uint8Array(object.size);
  await places.read(object, 0, bytes);
  expect(new TextDecoder().decode(bytes)).toBe("store!");
});

test("an object is made, read without a listing, and removed in its place alone", async () => {
  const { places, folder, store } = setUp();
  const key = keyIn("store", "a.csv");
  expect(await places.create(key, Uint8Array.of(7))).toBe(true);
  const bytes = new Uint8Array(1);
  await places.read({ key, size: 1, version: WRITTEN_ONCE }, 0, bytes);
  expect(bytes[0]).toBe(7);
  await places.delete(key);
  expect((await store.list("")).objects).toEqual([]);
  expect((await folder.list("")).objects).toHaveLength(1);
});

test("an unknown place is an error", async () => {
  await expect(setUp().places.list(keyIn("mount:lake", ""))).rejects.toMatchObject({ code: "58P01" });
});
