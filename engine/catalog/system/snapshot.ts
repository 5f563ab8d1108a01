// The database as one statement sees it, with an OID for everything. Any thread makes the same one from a listing.

import { Privileges } from "../../security/privileges.ts";
import type { Enumeration } from "../../types/type.ts";
import type {
  ColumnNote,
  Declared,
  IndexDescription,
  RelationDescription,
  RelationName,
  SchemaDescription,
} from "../description.ts";
import { indexOfKey, isKey, keyOn } from "../indexes.ts";
import { notNullName } from "../names.ts";
import { FACTS, indexBy } from "./facts.ts";
import type { Class, ColumnDefault, Index, Role, Schema, TableConstraint } from "./objects.ts";
import { Oid, OidAllocator } from "./oids.ts";

/** Plain data. */
export interface Listing extends Declared {
  readonly database: string;
  /** The role in use. */
  readonly user: string;
  /** Owns whatever has no other owner. */
  readonly administrator: string;
  readonly relations: readonly RelationDescription[];
}

/** The catalog shows `pg_temp` under this name. A session sees no temporary relations but its own. */
export const SHOWN_TEMP_SCHEMA = "pg_temp_1";

const NO_NOTES: ReadonlyMap<string, ColumnNote> = new Map();

function inOrder<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[] {
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key))).map(({ item }) => item);
}

function notesOf({ columnNotes = [], constraints = [] }: RelationDescription): ReadonlyMap<string, ColumnNote> {
  const notes = indexBy(columnNotes, ({ name }) => name);
  for (const name of constraints.find(({ kind }) => kind === "primary")?.columns ?? []) {
    notes.set(name, { name, ...notes.get(name), notNull: true });
  }
  return notes;
}

export class Snapshot {
  readonly listing: Listing;
  readonly roles = new Map<string, Role>();
  readonly schemas = new Map<string, Schema>();
  /** The system's relations first. */
  readonly classes = new Map<number, Class>();
  readonly constraints = new Map<number, TableConstraint>();
  readonly defaults: ColumnDefault[] = [];
  /** Each view by the OID of its rule. */
  readonly rules = new Map<number, Class>();
  /** Each relation by the OID of its row type, and by that of the array of it. */
  readonly rowTypes = new Map<number, Class>();
  /** Each by its OID, and by that of the array of it. */
  readonly enumerations = new Map<number, Enumeration>();
  readonly rolesByOid: ReadonlyMap<number, Role>;
  readonly schemasByOid: ReadonlyMap<number, Schema>;
  private readonly privileges = new Map<string, Privileges>();
  private readonly oids = new OidAllocator();

  constructor(listing: Listing) {
    this.listing = listing;
    this.addRoles();
    this.addBuiltIns();
    for (const schema of inOrder(listing.schemas, ({ name }) => name)) this.addSchema(schema);
    for (const type of listing.types ?? []) {
      this.addSchema({ name: type.schema });
      this.enumerations.set(type.oid, type).set(type.arrayOid, type);
    }
    const relations = inOrder(listing.relations, ({ schema, name }) => `${schema}\0${name}`).map((relation) =>
      this.addRelation(relation),
    );
    for (const relation of relations) this.addParts(relation);
    for (const constraint of this.constraints.values()) this.link(constraint);
    for (const each of this.classes.values()) {
      if (each.rowType !== 0) this.rowTypes.set(each.rowType, each).set(each.arrayType, each);
    }
    this.rolesByOid = indexBy([...this.roles.values()], ({ oid }) => oid);
    this.schemasByOid = indexBy([...this.schemas.values()], ({ oid }) => oid);
  }

  get user(): Role {
    return this.roleOr(this.listing.user);
  }

  get administrator(): Role {
    return this.roles.get(this.listing.administrator) as Role;
  }

  privilegesOf(role: string): Privileges {
    const known =
      this.privileges.get(role) ?? new Privileges(role, { ...this.listing, roles: [...this.roles.values()] });
    this.privileges.set(role, known);
    return known;
  }

  /** Those of the role in use. */
  get rights(): Privileges {
    return this.privilegesOf(this.listing.user);
  }

  findSchema(name: string): Schema | undefined {
    return this.schemas.get(name === "pg_temp" ? SHOWN_TEMP_SCHEMA : name);
  }

  findClass({ schema, name }: RelationName): Class | undefined {
    return this.findSchema(schema)?.classes.get(name);
  }

  private roleOr(name: string | undefined): Role {
    return (name !== undefined && this.roles.get(name)) || this.administrator;
  }

  private addRoles(): void {
    const { administrator, roles } = this.listing;
    const powers = { superuser: true, login: true, createRole: true, createDatabase: true };
    this.roles.set(administrator, { ...powers, oid: Oid.administrator, name: administrator });
    for (const { oid, rolname: name, member_of } of FACTS.roles()) {
      if (name !== administrator) this.roles.set(name, { oid, name, memberOf: member_of ? member_of.split(",") : [] });
    }
    for (const role of inOrder(roles, ({ name }) => name)) {
      const own = role.name === administrator ? this.administrator : { oid: this.oids.take("role", role.name) };
      this.roles.set(role.name, { ...role, ...own });
    }
  }

  private addBuiltIns(): void {
    const owner = this.administrator;
    for (const { oid, nspname: name } of FACTS.namespaces()) {
      const traits = oid === Oid.public && {
        owner: this.roleOr("pg_database_owner"),
        comment: "standard public schema",
      };
      this.schemas.set(name, { oid, name, owner, classes: new Map(), ...traits });
    }
    for (const fact of FACTS.relations()) {
      const { oid, relname: name, reltype: rowType, typarray: arrayType } = fact;
      const schema = this.addSchema({
        name: fact.relnamespace === Oid.pgCatalog ? "pg_catalog" : "information_schema",
      });
      const kind = fact.relkind === "r" ? "table" : "view";
      const description = { kind, schema: schema.name, name } as const;
      const parts = { notes: NO_NOTES, constraints: [], indexes: [] };
      this.addClass({ oid, kind, name, schema, owner, description, rowType, arrayType, fact, ...parts });
    }
  }

  /** One that exists already is changed only in what the description states. */
  private addSchema({ name, owner, comment, users }: SchemaDescription): Schema {
    const known = this.findSchema(name);
    if (known !== undefined && (owner ?? comment ?? users) === undefined) return known;
    const schema: Schema = {
      oid: known?.oid ?? this.oids.take("schema", name),
      name: name === "pg_temp" ? SHOWN_TEMP_SCHEMA : name,
      owner: owner === undefined && known ? known.owner : this.roleOr(owner),
      comment: comment ?? known?.comment,
      users,
      classes: known?.classes ?? new Map(),
    };
    this.schemas.set(schema.name, schema);
    return schema;
  }

  private addClass(added: Class): Class {
    this.classes.set(added.oid, added);
    if (!added.schema.classes.has(added.name)) added.schema.classes.set(added.name, added);
    return added;
  }

  private addRelation(description: RelationDescription): Class {
    const { kind, schema, name, owner, comment } = description;
    return this.addClass({
      oid: this.oids.take(schema, name),
      kind,
      name,
      schema: this.addSchema({ name: schema }),
      owner: schema === "pg_temp" ? this.user : this.roleOr(owner),
      description,
      comment,
      rowType: 0,
      arrayType: 0,
      notes: notesOf(description),
      constraints: [],
      indexes: [],
    });
  }

  /** Relations have their OIDs by now, so that only another relation can displace one. */
  private addParts(table: Class): void {
    const { schema, name, constraints = [], indexes = [] } = table.description;
    if (table.kind === "sequence") return;
    const take = (...part: string[]): number => this.oids.take(schema, name, ...part);
    Object.assign(table, { rowType: take("type"), arrayType: take("array") });
    if (table.kind === "view") this.rules.set(take("rule"), table);
    const notNulls = [...table.notes.values()]
      .filter(({ notNull }) => notNull)
      .map((note) => ({ kind: "notNull", name: notNullName(name, note), columns: [note.name] }) as const);
    for (const stated of [...notNulls, ...constraints]) {
      const constraint: TableConstraint = { oid: take("constraint", stated.name), table, ...stated };
      this.constraints.set(constraint.oid, constraint);
      table.constraints.push(constraint);
      if (stated.kind !== "notNull" && isKey(stated))
        constraint.index = this.addIndex(table, indexOfKey(stated), stated.kind);
    }
    for (const index of indexes) this.addIndex(table, index);
    for (const { name: column, default: expression } of table.notes.values()) {
      if (expression !== undefined) this.defaults.push({ oid: take("default", column), table, column, expression });
    }
  }

  private addIndex(table: Class, index: IndexDescription, key?: "primary" | "unique"): Index {
    const { description, schema, owner } = table;
    const added: Index = {
      oid: this.oids.take(description.schema, table.name, "index", index.name),
      kind: "index",
      name: index.name,
      schema,
      owner,
      description,
      comment: index.comment,
      rowType: 0,
      arrayType: 0,
      notes: NO_NOTES,
      constraints: [],
      indexes: [],
      indexed: { table, primary: key === "primary", isKey: key !== undefined, ...index },
    };
    table.indexes.push(added);
    this.addClass(added);
    return added;
  }

  /** A foreign key whose table or key is gone, as when a file is removed, is left out. */
  private link(constraint: TableConstraint): void {
    if (constraint.kind !== "foreign") return;
    const { references, table } = constraint;
    constraint.target = this.findClass(references);
    const key = keyOn(constraint.target?.description, references.columns);
    constraint.index = constraint.target?.indexes.find(({ name }) => name === key?.name);
    if (constraint.index !== undefined) return;
    this.constraints.delete(constraint.oid);
    table.constraints.splice(table.constraints.indexOf(constraint), 1);
  }
}
