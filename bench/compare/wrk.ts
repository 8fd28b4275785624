import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { headersOf } from './requests';

function asHttp(request, { port, headers }) {
  const { method, path, body = '' } = request;
  const all = {
    host: `127.0.0.1:${port}`,
    ...headersOf(request, headers),
    ...(body && { 'content-length': Buffer.byteLength(body) }),
  };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}`);
  return [`${method} ${path} HTTP/1.1`, ...lines, '', body].join('\r\n');
}

/** Sends the requests in turn as the server's user, until the time is up or `stop` is called. */
export function startLoad(server, requests, { seconds, connections, scratch }) {
  const file = join(scratch, 'requests');
  writeFileSync(file, requests.map((request) => asHttp(request, server)).join('\0'));
  const flags = [
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '--timeout=30s',
    '-s',
    join(__dirname, 'wrk.lua'),
  ];
  const run = promisify(execFile)('wrk', [...flags, `http://127.0.0.1:${server.port}`, '--', file]);
  const result = run.then(({ stdout }) => {
    const [count, microseconds, p99, failed, firstFailure] = stdout.split('\nresult\t')[1].split('\t');
    return {
      count: Number(count),
      perSecond: (count / microseconds) * 1e6,
      p99Ms: p99 / 1000,
      failed: Number(failed),
      firstFailure: firstFailure.trim() || 'a broken connection',
    };
  });
  return { result, stop: () => (run.child.kill('SIGINT'), result) };
}
