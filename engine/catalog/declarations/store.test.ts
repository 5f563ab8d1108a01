import { expect, test } from "vitest";
import { MemoryStore } from "../../storage/testing/memory-store.ts";
import type { Change } from "./declarations.ts";
import { DeclarationStore } from "./store.ts";

function addRole(name: string): Change {
  return (declarations) => ({ ...declarations, roles: [...declarations.roles, { name }] });
}

async function rolesIn(objects: MemoryStore): Promise<string[]> {
  const store = new DeclarationStore(objects);
  await store.refresh();
  return store.current.roles.map(({ name }) => name).sort();
}

test("processes that race for a number lose no commit", async () => {
  const objects = new MemoryStore();
  const stores = [1, 2, 3].map(() => new DeclarationStore(objects));
  const names = Array.from("abcdefghijkl");
  await Promise.all(names.map((name, i) => stores[i % stores.length].commit(addRole(name))));
  expect(await rolesIn(objects)).toEqual(names);
});

test("a write that fails changes nothing, and the next one goes through", async () => {
  const objects = new MemoryStore();
  const store = new DeclarationStore(objects);
  const create = objects.create;
  objects.create = () => Promise.reject(new Error("disk full"));
  await expect(store.commit(addRole("lost"))).rejects.toThrow("disk full");
  expect(store.current.roles).toEqual([]);
  objects.create = create;
  await store.commit(addRole("kept"));
  expect(await rolesIn(objects)).toEqual(["kept"]);
});
