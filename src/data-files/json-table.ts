import { Tokenizer, TokenParser, TokenType } from '@streamparser/json';
import { isRecord } from '../model/collections';
import { fitsDouble } from '../model/kinds/numeric';
import { RequestError } from '../operation/errors';
import { faultAt } from './file-error';
import type { Row, Table } from './table';
import { sampleOf, type TextStream } from './text-stream';

const MAX_DEPTH = 64;

/** A number that a double would change becomes a string, which every numeric attribute accepts. */
class ExactTokenizer extends Tokenizer {
  protected override parseNumber(text: string): number {
    const isExact = Math.abs(Number(text)) <= 2 ** 52 || fitsDouble(text);
    return (isExact ? Number(text) : text) as number;
  }
}

/** Reads a list of objects, objects one after another, or the `result` of a REST response. */
export async function openJson(text: TextStream, isKnown: (column: string) => boolean): Promise<Table> {
  const start = (await sampleOf(text, 1024)).trimStart();
  const isResponse = /^\{\s*"result"\s*:\s*\[\s*[{\]]/.test(start) && !isKnown('result');
  const path = start.startsWith('[') ? '$.*' : isResponse ? '$.result.*' : '$';
  return {
    notes: new Set(isResponse ? ['The file is a REST response, and only its result was read'] : []),
    rows: () => rowsOf(text, path),
  };
}

async function* rowsOf(text: TextStream, path: string): AsyncGenerator<Row[]> {
  const tokenizer = new ExactTokenizer();
  const parser = new TokenParser({ paths: [path], keepStack: false, separator: '' });
  const rows: Row[] = [];
  const openKeys: Set<unknown>[] = [];
  let number = 1;
  let previous: unknown;
  const invalid = (message: string, column?: string): RequestError =>
    faultAt({ row: number, column }, message, { token: 'invalid_json' });

  tokenizer.onToken = (info) => {
    const { token, value } = info;
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) {
      if (openKeys.push(new Set()) > MAX_DEPTH)
        throw invalid(`The JSON is nested more than ${MAX_DEPTH} levels deep`);
    } else if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) openKeys.pop();
    else if (token === TokenType.COLON) {
      if (openKeys.at(-1)?.has(previous)) throw invalid('The object has this key twice', String(previous));
      openKeys.at(-1)?.add(previous);
    }
    previous = value;
    parser.write(info);
  };
  parser.onValue = ({ value }) => {
    if (!isRecord(value)) throw invalid('Each row must be a JSON object');
    rows.push({ number: number++, columns: Object.keys(value), values: Object.values(value) });
  };
  function parsed(step: () => void): Row[] {
    try {
      step();
      return rows.splice(0);
    } catch (error) {
      if (error instanceof RequestError) throw error;
      throw invalid(`This is not valid JSON: ${(error as Error).message.replace(/ in state .*/s, '')}`);
    }
  }
  for await (const chunk of text.chunks()) yield parsed(() => tokenizer.write(chunk));
  if (openKeys.length > 0) throw invalid('The JSON ends before it is complete');
  yield parsed(() => tokenizer.end());
}
