/** VS Code reads `[a](b)` in a message as a link, and `$(a)` in a list as an icon. A zero-width space stops both. */
export function plain(text: string): string {
  return text.replace(/([\]$])\(/g, '$1\u200b(');
}
