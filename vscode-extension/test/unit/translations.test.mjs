// Each text that a user reads has a translation, and each translation is in use.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import ts from 'typescript';

const read = file => JSON.parse(fs.readFileSync(file, 'utf8'));
const english = read('package.nls.json'), chinese = read('package.nls.zh-cn.json');
const bundle = read('l10n/bundle.l10n.zh-cn.json');

const SHOWN_FIELD = /^(name|label|detail|placeHolder|prompt|text|tooltip|category|contents)$|(title|description|message|displayName|itemLabel)s?$/i;
const SHOWN_BY_CALL = /(Message|Error|Problem|report|refuse|plain|showQuickPick)$/;
const WORDS = /^[A-Z][a-z]+\b|[A-Za-z]{2}[,.:]? [A-Za-z]{2}/;
/** What reads the same in every language: names, icons and one line of Python. */
const NAMES = /\b(Moonstep|Lua)\b|\$\([\w-]+\)|^Scripts\/python\.exe$|^import sys;.*/g;

const hasWords = text => /[A-Za-z]{2}/.test(text.replace(NAMES, ''));
const sorted = items => [...new Set(items)].sort();

/** Each string in a JSON value, with the name of the field that holds it. */
function strings(value, field) {
  if (typeof value === 'string') return [{ field, text: value }];
  return Object.entries(value ?? {}).flatMap(([key, each]) => strings(each, Array.isArray(value) ? field : key));
}

/** Whether a literal's value reaches a field or a call that shows it. */
function isShown(node) {
  const { parent } = node;
  if (ts.isPropertyAssignment(parent)) return SHOWN_FIELD.test(parent.name.getText());
  if (ts.isVariableDeclaration(parent)) return /^(title|label|message)$/.test(parent.name.getText());
  if (ts.isCallExpression(parent) || ts.isNewExpression(parent)) {
    const callee = parent.expression.getText();
    return SHOWN_BY_CALL.test(callee) && (callee !== 'Problem' || parent.arguments[0] === node);
  }
  if (ts.isBinaryExpression(parent)) {
    const operator = parent.operatorToken.getText();
    return operator === '=' ? SHOWN_FIELD.test(parent.left.name?.text ?? '') : ['+', '??', '||'].includes(operator) && isShown(parent);
  }
  const carriers = [ts.isConditionalExpression, ts.isArrayLiteralExpression, ts.isSpreadElement, ts.isTemplateSpan, ts.isTemplateExpression];
  return carriers.some(is => is(parent)) && isShown(parent);
}

/** The calls of vscode.l10n.t, and the texts that go around it. */
function scan(source) {
  const calls = [], missed = [];
  const visit = node => {
    if (ts.isCallExpression(node) && node.expression.getText() === 'vscode.l10n.t') {
      const [message, ...values] = node.arguments;
      assert.ok(ts.isStringLiteral(message), `${node.getText()} needs a literal`);
      calls.push({ text: message.text, count: values.length });
      return values.forEach(visit);
    }
    if (ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node)) {
      const isKey = node.parent.name === node, reads = WORDS.test(node.text.replace(NAMES, ''));
      if (!isKey && hasWords(node.text) && (reads || isShown(node))) missed.push(node.text);
    }
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile('source.ts', source, ts.ScriptTarget.Latest, true));
  return { calls, missed };
}

const { name, ...manifest } = read('package.json');
const scans = fs.readdirSync('src', { recursive: true }).filter(file => file.endsWith('.ts'))
  .map(file => scan(fs.readFileSync(`src/${file}`, 'utf8')));
const calls = scans.flatMap(each => each.calls);
const keyIn = text => /^%(.+)%$/.exec(text)?.[1];

test(`the manifest of ${name} has no text of its own`, () => {
  const shown = strings(manifest).filter(({ field, text }) => SHOWN_FIELD.test(field) && hasWords(text));
  assert.deepEqual(shown.filter(({ text }) => !keyIn(text)), []);
});

test('the manifest and both of its bundles have the same keys', () => {
  const used = sorted(strings(manifest).flatMap(({ text }) => keyIn(text) ?? []));
  assert.deepEqual(sorted(Object.keys(english)), used);
  assert.deepEqual(sorted(Object.keys(chinese)), used);
});

test('src/ has no text outside vscode.l10n.t', () => {
  assert.deepEqual(scans.flatMap(each => each.missed), []);
});

test('the scan finds text that was forgotten', () => {
  const source = 'f("Retry"); f(`no file ${a}`); item.text = a ? "idle" : ""; x = { label: `${n} steps` }; showErrorMessage("failed")';
  assert.deepEqual(scan(source).missed, ['Retry', 'no file ', 'idle', ' steps', 'failed']);
});

test('src/ and its bundle have the same messages', () => {
  assert.deepEqual(sorted(Object.keys(bundle)), sorted(calls.map(each => each.text)));
});

test('each message is given a value for each placeholder', () => {
  for (const { text, count } of calls) {
    assert.deepEqual(sorted(text.match(/\{\w+\}/g)), Array.from({ length: count }, (_, index) => `{${index}}`), text);
  }
});

test('each translation is Chinese, and keeps the placeholders, options and settings', () => {
  const kept = text => (text.match(/\$?\{[^{}]+\}|--[a-z]+|\b(moonstep|files)\.\w+|MOONSTEP_\w+/g) ?? []).sort();
  const pairs = [...Object.entries(bundle), ...Object.keys(english).map(key => [english[key], chinese[key]])];
  for (const [original, translation] of pairs) {
    assert.match(translation, /\p{Script=Han}/u, original);
    assert.deepEqual(kept(translation), kept(original), original);
  }
});
