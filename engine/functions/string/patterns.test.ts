// The answers are Postgres 18's.
import { testAnswers } from "../testing/answers.ts";

testAnswers({
  LIKE: [
    [
      "'😀b' LIKE '_b', 'a%' LIKE 'a\\%', 'ab' LIKE 'a#b' ESCAPE '#', 'a\\' LIKE 'a\\' ESCAPE '', 'É' ILIKE 'é', 'a'::char(2) LIKE 'a'",
      "t|t|t|t|t|f",
    ],
    ["'b' LIKE 'a\\'", "f"],
    ["'ab' LIKE 'a\\'", "error 22025"],
    ["'a' LIKE 'a' ESCAPE 'xy'", "error 22025"],
  ],
  "SIMILAR TO": [
    [
      "'abc' SIMILAR TO '(a|x)_%', 'abc' SIMILAR TO 'a.c', '%' SIMILAR TO '[]%]', substring('foobar' SIMILAR '%#\"o+b#\"%' ESCAPE '#')",
      "t|f|t|oob",
    ],
    ["substring('a' SIMILAR '#\"#\"#\"' ESCAPE '#')", "error 2200C"],
  ],
  "takes the longest or shortest match, as the first quantifier prefers": [
    [
      "substring('abc' FROM 'a|ab|abc'), regexp_match('x0123y', '(.*?)(\\d+)'), regexp_match('x0123y', '(?:(.*?)(\\d+)(.*)){1,1}')",
      "abc|{x,0}|{x,0123,y}",
    ],
    [
      "regexp_match('abcd', '(a|ab)(c|bcd)(d*)'), regexp_match('aaa', '(a*)+'), regexp_match('aaa', '(a*)*'), regexp_match('b', '(a)?(b)')",
      '{ab,c,d}|{""}|{aaa}|{NULL,b}',
    ],
    ["regexp_match('abab', '(a|b)*?$'), regexp_match('ab', '(a){0}(a*?)b')", "{b}|{NULL,a}"],
  ],
  "constraints and back-references": [
    [
      "regexp_replace('é cat concat', '\\m(é|cat)\\M', '<\\1>', 'g'), regexp_match('a1 b2', '(?<!a)\\d'), regexp_match('ab ac', 'a(?!b).')",
      "<é> <cat> concat|{2}|{ac}",
    ],
    [
      "regexp_match('so so be it', '\\y(\\w+) \\1\\y'), 'aA' ~* '^(a)\\1$', 'abab' ~ '^(a|b)\\1', 'aaaa' ~ '^(a)\\1{3}$'",
      "{so}|t|f|t",
    ],
  ],
  "flags and flavours": [
    [
      "E'a\\nb' ~ 'a.b', regexp_like(E'a\\nb', 'a.b', 'n'), regexp_like(E'a\\nb', '^b', 'w'), 'ab' ~ '(?x) a b # two'",
      "t|f|t|t",
    ],
    [
      "'a+' ~ '***=a+', 'aa' ~ '(?b)^\\(a\\)\\1$', 'd' ~ '(?e)\\d', '-' ~ '[[.hyphen.]]', 'É' ~ '[[:upper:]]', 'A' ~ '\\101', 'a{x' ~ 'a{x'",
      "t|t|t|t|t|t|t",
    ],
    ["regexp_like('a', 'a', 'g')", "error 22023"],
    ["regexp_like('a', 'a', 'z')", "error 22023"],
  ],
  "malformed patterns": [
    ["'' ~ '('", "error 2201B"],
    ["'' ~ 'a**'", "error 2201B"],
    ["'' ~ 'a{256}'", "error 2201B"],
    ["'' ~ '[b-a]'", "error 2201B"],
    ["'' ~ '[[:nope:]]'", "error 2201B"],
    ["'' ~ '(a\\1)'", "error 2201B"],
    ["'' ~ '\\q'", "error 2201B"],
    ["'' ~ '((a{255}){255}){255}'", "error 2201B"],
  ],
  "the regexp functions": [
    [
      "regexp_replace('a😀', '', '-', 'g'), regexp_replace('aaa', 'a', '[\\&\\\\\\z]', 2, 2), regexp_count('aaa', 'a*'), regexp_count('a', '', 3)",
      "-a-😀-|aa[a\\\\z]|2|0",
    ],
    [
      "regexp_instr('😀ab ab', 'a(b)', 1, 2, 1, '', 1), regexp_substr('a1b22', '\\d+', 1, 2), substring('b' FROM '(a)?b')",
      "7|22|NULL",
    ],
    ["regexp_matches('a1b', '([a-z])(\\d)?', 'g')", "{a,1};{b,NULL}"],
    [
      "regexp_split_to_array(' a  b', '\\s*'), regexp_split_to_array('', ','), regexp_split_to_array(',a,', ',')",
      '{"",a,b}|{""}|{"",a,""}',
    ],
    ["regexp_split_to_table('a1b', '\\d')", "a;b"],
    ["regexp_instr('a', 'a', 0)", "error 22023"],
  ],
  "patterns that would make a backtracking matcher hang": [
    ["repeat('a', 50000) ~ '(a+)+b', regexp_match(repeat('a', 2000) || 'b', '^(a|aa)*(b)$')", "f|{aa,b}"],
  ],
});
