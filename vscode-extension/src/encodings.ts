/** The setting files.encoding, as Moonstep names it. */
import * as vscode from 'vscode';

/**
 * Python's codec for each of VS Code's encodings. Null leaves Moonstep its default, UTF-8: Lua cannot read UTF-16.
 * VS Code reads GB 2312, Shift JIS and EUC-KR as Microsoft's larger sets.
 */
export const CODECS: Partial<Record<string, string | null>> = {
  utf8: null, utf8bom: null, utf16le: null, utf16be: null,
  gbk: 'gbk', gb2312: 'gbk', gb18030: 'gb18030', cp950: 'cp950', big5hkscs: 'big5hkscs',
  shiftjis: 'cp932', eucjp: 'euc_jp', euckr: 'cp949',
  windows874: 'cp874', windows1250: 'cp1250', windows1251: 'cp1251', windows1252: 'cp1252', windows1253: 'cp1253',
  windows1254: 'cp1254', windows1255: 'cp1255', windows1256: 'cp1256', windows1257: 'cp1257', windows1258: 'cp1258',
  iso88591: 'iso8859_1', iso88592: 'iso8859_2', iso88593: 'iso8859_3', iso88594: 'iso8859_4', iso88595: 'iso8859_5',
  iso88596: 'iso8859_6', iso88597: 'iso8859_7', iso88598: 'iso8859_8', iso88599: 'iso8859_9', iso885910: 'iso8859_10',
  iso885911: 'iso8859_11', iso885913: 'iso8859_13', iso885914: 'iso8859_14', iso885915: 'iso8859_15',
  iso885916: 'iso8859_16',
  cp437: 'cp437', cp850: 'cp850', cp852: 'cp852', cp857: 'cp857', cp865: 'cp865', cp866: 'cp866', cp1125: 'cp1125',
  koi8r: 'koi8_r', koi8t: 'koi8_t', koi8u: 'koi8_u',
  koi8ru: 'koi8_u', // Python has none nearer
  macroman: 'mac_roman',
};

/** For Lua files at `uri`, by the user's, the workspace's, the folder's and the language's settings. */
export function encodingOf(uri: vscode.Uri | undefined): string | undefined {
  const name = vscode.workspace.getConfiguration('files', { uri, languageId: 'lua' }).get('encoding', 'utf8');
  return CODECS[name] ?? undefined;
}
