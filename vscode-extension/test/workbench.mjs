// What a user does and sees in VS Code. Everything waits for the screen, never for a fixed time.

import { setTimeout as sleep } from 'node:timers/promises';

export const PATIENCE = 30_000;
const STOP = '.action-label.codicon-debug-stop';

export class Workbench {
  constructor(page) {
    this.page = page;
  }

  find(selector, hasText) {
    return this.page.locator(selector, { hasText }).filter({ visible: true }).first();
  }

  see(selector, text, timeout) {
    return this.find(selector, text).waitFor({ timeout });
  }

  /** Polls for something that may come up folded away, and opens each `fold` that shows meanwhile. */
  async unfoldUntilVisible(wanted, fold, timeout = PATIENCE) {
    const deadline = Date.now() + timeout;
    while (!await wanted.count()) {
      if (Date.now() > deadline) throw new Error(`${wanted} did not appear in ${timeout} ms`);
      await fold.evaluateAll(found => found[0]?.click());
      await sleep(100);
    }
  }

  gone(selector, text) {
    return this.find(selector, text).waitFor({ state: 'hidden' });
  }

  click(selector, text, options) {
    return this.find(selector, text).click(options);
  }

  press(key) {
    return this.page.keyboard.press(key);
  }

  pick(text, options) {
    return this.click('.quick-input-list .monaco-list-row', text, options);
  }

  /** Keys are lost until the workbench has loaded. */
  ready() {
    return this.see('.explorer-folders-view .monaco-list-row', 'shop.lua', 60_000);
  }

  async reload() {
    await this.page.reload();
    await this.see('.editor-instance .view-line', undefined, 60_000); // the last editor is back
  }

  async quickOpen(query, label) {
    await this.press('F1');
    await this.find('.quick-input-box input').fill(query);
    await this.pick(label);
  }

  command(title) {
    return this.quickOpen(`>${title}`, title);
  }

  async open(file) {
    const name = file.split('/').at(-1);
    await this.quickOpen(file, name);
    await this.see('.tab.active', name);
    await this.see(`.editor-instance .monaco-editor[data-uri$="${name}"] .view-line`);
  }

  /** VS Code shows no toast for a notice that follows others closely. It is then behind the bell. */
  notice(text, timeout) {
    const bell = this.page.locator('body:not(:has(.notifications-center.visible)) .statusbar-item .codicon-bell-dot');
    return this.unfoldUntilVisible(this.find('.notification-list-item', text), bell, timeout);
  }

  async clearNotices() {
    await this.command('Notifications: Clear All Notifications');
    await this.gone('.notification-list-item');
  }

  status(text, timeout) {
    return this.see('.statusbar-item', text, timeout);
  }

  /** The editor draws each space as a no-break one. */
  line(text) {
    const pattern = text.replace(/[^\w ]/g, '\\$&').replaceAll(' ', '\\s');
    return this.find('.editor-instance .view-line', new RegExp(pattern));
  }

  /** Moves the mouse to the middle of `word`, which may be part of a larger piece of text. */
  async pointAt(row, word) {
    await row.scrollIntoViewIfNeeded(); // waits until the row has stopped moving
    const { x, y } = await row.evaluate((element, word) => {
      const page = element.ownerDocument, walker = page.createTreeWalker(element, 4 /* text nodes */);
      let offset = element.textContent.indexOf(word) + Math.floor(word.length / 2);
      while (walker.nextNode() && offset >= walker.currentNode.length) offset -= walker.currentNode.length;
      const range = page.createRange();
      range.setStart(walker.currentNode, offset);
      range.setEnd(walker.currentNode, offset + 1);
      const box = range.getBoundingClientRect();
      return { x: box.x + 2, y: box.y + box.height / 2 };
    }, word);
    await this.page.mouse.move(0, 0);
    // In one jump: the debugger starts a hover for each character passed, and they cancel each other.
    await this.page.mouse.move(x, y);
  }

  async hover(line, word, expected, widget = '.monaco-hover') {
    await this.pointAt(this.line(line), word);
    return this.find(widget, expected).innerText();
  }

  async chooseVersion(label, shown = label) {
    await this.click('.statusbar-item', /Lua 5\.\d/);
    await this.pick(label);
    await this.status(shown);
  }

  async breakAt(text) {
    await this.line(text).click({ position: { x: 2, y: 8 } });
    await this.press('F9');
    await this.see('.glyph-margin-widgets .codicon-debug-breakpoint');
  }

  frame(pattern) {
    return this.row('.debug-call-stack', 'main \\(', pattern);
  }

  /**
   * Waits until the line that holds `text` is marked as the stopped one.
   * Lines move when a widget opens or closes, so the line and the mark are read in the same frame.
   */
  async stoppedAt(text) {
    await this.page.waitForFunction(text => {
      const marks = globalThis.document.querySelectorAll('.editor-instance .view-overlays .debug-top-stack-frame-line');
      return [...marks].some(mark => {
        const lines = [...mark.closest('.monaco-editor').querySelectorAll('.view-line')];
        const marked = lines.filter(line => line.style.top === mark.parentElement.style.top);
        return marked.some(line => line.textContent.replace(/\s/g, ' ').includes(text));
      });
    }, text);
  }

  /** A click would toggle whatever state it finds. */
  async exceptionFilter(name, isOn) {
    await this.find('.debug-breakpoints .monaco-list-row', name).getByRole('checkbox').setChecked(isOn);
  }

  control(name) {
    return this.click(`.action-label[aria-label^="${name}"]`);
  }

  variable(scope, pattern) {
    return this.row('.debug-variables', scope, pattern);
  }

  /** A thread or a scope may come up collapsed. */
  row(view, parent, pattern) {
    const collapsed = this.find(`${view} .monaco-list-row[aria-expanded="false"]`, new RegExp(`^${parent}`));
    return this.unfoldUntilVisible(this.find(`${view} .monaco-list-row`, pattern), collapsed.locator('.monaco-tl-twistie'));
  }

  /** A menu ignores clicks at first, but not keys. */
  async variableMenu(pattern, entry) {
    await this.click('.debug-variables .monaco-list-row', pattern, { button: 'right' });
    await this.find('.monaco-menu .action-item', entry).hover();
    await this.see('.monaco-menu .action-item.focused', entry);
    await this.press('Enter');
  }

  ended() {
    return this.gone(STOP);
  }

  /** Leaves no session, breakpoint, panel or pop-up for the next test. */
  async tidy() {
    await this.press('Escape');
    if (await this.find(STOP).count()) {
      await this.click(STOP);
      await this.ended();
    }
    await this.gone('.exception-widget');
    await this.gone('.debug-top-stack-frame-line'); // or the next test might take it for its own stop
    if (await this.find('.part.panel').count()) await this.command('View: Toggle Panel Visibility');
    if (await this.find('.debug-breakpoints .monaco-list-row', '.lua').count()) await this.command('Remove All Breakpoints');
  }
}
