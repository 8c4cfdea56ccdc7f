/** What a hover evaluates while the program is stopped. */

const NAME = String.raw`[A-Za-z_]\w*`;
const STRING = String.raw`"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'`;
const INDEX = String.raw`\[(?:[\w\s.#+*-]+|${STRING})\]`;
const PATH = String.raw`${NAME}(?:\s*\.\s*${NAME}|${INDEX})*`;
// Comments, strings, numbers and the fields of a call's result are matched only to pass over them.
const TOKEN = new RegExp(String.raw`--.*|${STRING}|\d\w*|\.{2,3}|[.:]\s*${PATH}|(${PATH})`, 'g');

/** The path up to the name at `column`: on the `b` of `a.b.c` that is `a.b`. It holds no call. */
export function expressionAt(line: string, column: number): { start: number; end: number } | undefined {
  for (const { 1: path, index: start } of line.matchAll(TOKEN)) {
    if (path === undefined || column < start || column > start + path.length) continue;
    for (const part of path.matchAll(new RegExp(`${NAME}|${INDEX}`, 'g'))) {
      const from = start + part.index, end = from + part[0].length;
      if (column >= end && end < start + path.length) continue;
      const inner = part[0].startsWith('[') ? expressionAt(part[0], column - from) : undefined;
      return inner ? { start: from + inner.start, end: from + inner.end } : { start, end };
    }
  }
  return undefined;
}
