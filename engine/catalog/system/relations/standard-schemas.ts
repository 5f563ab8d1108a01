// information_schema: the database, its schemas, roles and character set.
import { COLLATIONS } from "../facts.ts";
import { listed, type Providers } from "../provider.ts";
import { memberships } from "./roles.ts";
import { named } from "./standard.ts";

export const STANDARD_SCHEMAS: Providers = {
  information_schema_catalog_name: listed(({ listing }) => [{ catalog_name: listing.database }]),
  schemata: listed((snapshot) =>
    [...snapshot.schemas.values()]
      .filter((schema) => schema === snapshot.findSchema("pg_temp") || snapshot.rights.onSchema("USAGE", schema.name))
      .map(({ name, owner }) => ({
        catalog_name: snapshot.listing.database,
        schema_name: name,
        schema_owner: owner.name,
      })),
  ),
  character_sets: listed((snapshot) => [
    {
      character_set_name: "UTF8",
      character_repertoire: "UCS",
      form_of_use: "UTF8",
      ...named("default_collate", "pg_catalog", "C", snapshot),
    },
  ]),
  collations: listed((snapshot) =>
    COLLATIONS.map(({ name }) => ({ ...named("collation", "pg_catalog", name, snapshot), pad_attribute: "NO PAD" })),
  ),
  collation_character_set_applicability: listed((snapshot) =>
    COLLATIONS.map(({ name }) => ({ ...named("collation", "pg_catalog", name, snapshot), character_set_name: "UTF8" })),
  ),
  enabled_roles: listed((snapshot) =>
    [...snapshot.roles.values()]
      .filter(({ name }) => snapshot.rights.has(name))
      .map(({ name }) => ({ role_name: name })),
  ),
  applicable_roles: listed((snapshot) =>
    memberships(snapshot)
      .filter(({ member }) => snapshot.rights.has(member.name))
      .map(({ group, member }) => ({ grantee: member.name, role_name: group.name, is_grantable: "NO" })),
  ),
};
