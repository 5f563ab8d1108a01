import type { Entry } from "../entry.ts";
import { BINARY_FUNCTIONS } from "./binary.ts";
import { CASE_FUNCTIONS } from "./case.ts";
import { STRING_CASTS } from "./casts.ts";
import { COMPOSE_FUNCTIONS } from "./compose.ts";
import { CONVERT_FUNCTIONS } from "./convert.ts";
import { DIGEST_FUNCTIONS } from "./digest.ts";
import { ENCODE_FUNCTIONS } from "./encode.ts";
import { FORMAT_FUNCTIONS } from "./format.ts";
import { LIKE_FUNCTIONS } from "./like.ts";
import { PART_FUNCTIONS } from "./parts.ts";
import { QUOTE_FUNCTIONS } from "./quote.ts";
import { REGEX_FUNCTIONS } from "./regex-functions.ts";
import { REGEX_OPERATORS } from "./regex-operators.ts";
import { SPLIT_FUNCTIONS } from "./split.ts";
import { UNICODE_FUNCTIONS } from "./unicode.ts";
import { UUID_FUNCTIONS } from "./uuid.ts";

export const STRING_FUNCTIONS: readonly Entry[] = [
  ...STRING_CASTS,
  ...PART_FUNCTIONS,
  ...COMPOSE_FUNCTIONS,
  ...CASE_FUNCTIONS,
  ...SPLIT_FUNCTIONS,
  ...QUOTE_FUNCTIONS,
  ...FORMAT_FUNCTIONS,
  ...UNICODE_FUNCTIONS,
  ...LIKE_FUNCTIONS,
  ...REGEX_OPERATORS,
  ...REGEX_FUNCTIONS,
  ...BINARY_FUNCTIONS,
  ...ENCODE_FUNCTIONS,
  ...CONVERT_FUNCTIONS,
  ...DIGEST_FUNCTIONS,
  ...UUID_FUNCTIONS,
];
