/** A variable's history, logpoints in hindsight, and the status bar item that tells when the user is in the past. */
import * as vscode from 'vscode';
import { sessionCommand } from './sessions';
import { plain } from './text';

/** What VS Code passes to a command in a variable's menu. */
interface VariableContext {
  container: { variablesReference?: number };
  variable: { name: string; evaluateName?: string };
}

interface Write {
  position: number;
  old: string;
  new: string;
  function: string;
  source?: { name: string };
  line?: number;
}

interface History {
  writes: Write[];
  total: number;
  atLeast?: boolean;
  position: number;
}

interface Time {
  inPast: boolean;
  stepsBack: number;
  atLeast?: boolean;
}

export function registerPast(): vscode.Disposable[] {
  const item = vscode.window.createStatusBarItem('past', vscode.StatusBarAlignment.Left);
  item.name = vscode.l10n.t('Lua Time');
  item.tooltip = vscode.l10n.t('The past is read-only. Click to return to the present.');
  item.command = 'moonstep.returnToPresent';
  item.backgroundColor = new vscode.ThemeColor('statusBarItem.warningBackground');
  const times = new Map<string, Time>();

  function update(): void {
    const time = times.get(vscode.debug.activeDebugSession?.id ?? '');
    if (!time?.inPast) return item.hide();
    item.text = `$(history) ${howFarBack(time)}`;
    item.show();
  }

  return [
    item,
    vscode.debug.onDidChangeActiveDebugSession(update),
    vscode.debug.registerDebugAdapterTrackerFactory('moonstep', {
      createDebugAdapterTracker(session) {
        const note = (time?: Time) => {
          if (time) times.set(session.id, time);
          else times.delete(session.id);
          update();
        };
        return {
          onDidSendMessage(message: { event?: string; command?: string; success?: boolean; body?: Time }) {
            if (message.event === 'moonstep/time') note(message.body);
            // A program that runs on from the past may never stop again, so no event would say that it has left.
            else if (message.success && /^(continue|next|stepIn|stepOut|restart)$/.test(message.command ?? '')) note();
          },
          onWillStopSession: note,
        };
      },
    }),
    sessionCommand('moonstep.returnToPresent', session => goTo(session)),
    sessionCommand('moonstep.goToLastWrite', goToLastWrite),
    sessionCommand('moonstep.showHistory', showHistory),
    sessionCommand('moonstep.logAgain', logAgain),
  ];
}

function howFarBack({ stepsBack: steps, atLeast }: Time): string {
  if (!steps) return vscode.l10n.t('In the past');
  if (atLeast) return vscode.l10n.t('In the past: {0} or more steps back', steps.toLocaleString());
  if (steps === 1) return vscode.l10n.t('In the past: 1 step back');
  return vscode.l10n.t('In the past: {0} steps back', steps.toLocaleString());
}

async function logAgain(session: vscode.DebugSession): Promise<void> {
  await vscode.commands.executeCommand('workbench.panel.repl.view.focus');
  const { count } = await session.customRequest('moonstep/logAgain') as { count: number };
  vscode.debug.activeDebugConsole.appendLine(vscode.l10n.t('Lines from the logpoints over the whole run: {0}', count.toLocaleString()));
}

async function goTo(session: vscode.DebugSession, write?: Write): Promise<void> {
  await session.customRequest('moonstep/goToStep', { position: write?.position });
}

async function historyOf(session: vscode.DebugSession, { container, variable }: VariableContext): Promise<History> {
  const { variablesReference } = container, frame = vscode.debug.activeStackItem;
  const place = variablesReference
    ? { variablesReference, name: variable.name }
    : { name: variable.evaluateName ?? variable.name, frameId: frame && 'frameId' in frame ? frame.frameId : undefined };
  const history = await session.customRequest('moonstep/history', place) as History;
  if (!history.total) throw new Error(vscode.l10n.t('The recording holds no write to {0}.', variable.name));
  return history;
}

async function goToLastWrite(session: vscode.DebugSession, context: VariableContext): Promise<void> {
  const { writes, position } = await historyOf(session, context);
  const write = writes.findLast(each => each.position < position);
  if (!write) throw new Error(vscode.l10n.t('The recording holds no earlier write to {0}.', context.variable.name));
  await goTo(session, write);
}

async function showHistory(session: vscode.DebugSession, context: VariableContext): Promise<void> {
  const { writes, total, atLeast, position } = await historyOf(session, context);
  const current = writes.findLast(each => each.position <= position);
  const items = writes.toReversed().map(write => ({
    write,
    label: plain(`${write.old} → ${write.new}`),
    description: plain([
      write.source ? vscode.l10n.t('{0} at {1}', write.function, `${write.source.name}:${write.line}`) : write.function,
      ...write === current ? [vscode.l10n.t('current value')] : write.position > position ? [vscode.l10n.t('still to come')] : [],
    ].join(' · ')),
  }));
  const name = context.variable.evaluateName ?? context.variable.name;
  const title = atLeast ? vscode.l10n.t('Writes to {0}, newest first (the nearest {1})', name, writes.length)
    : total > writes.length ? vscode.l10n.t('Writes to {0}, newest first (the nearest {1} of {2})', name, writes.length, total)
    : vscode.l10n.t('Writes to {0}, newest first', name);
  const choice = await vscode.window.showQuickPick(items, {
    title: plain(title),
    placeHolder: vscode.l10n.t('Choose a write to go to'),
    matchOnDescription: true,
  });
  if (choice) await goTo(session, choice.write);
}
