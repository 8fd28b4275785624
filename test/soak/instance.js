const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { Agent, request } = require('node:http');
const { join } = require('node:path');

const MAIN = join(__dirname, '../../dist/src/cli/main.js');
const PASSWORD = 'soak secret';
const ADMIN = { 'x-user': 'admin', 'x-password': PASSWORD };
// On a busy machine, waiting for a turn can take longer than the defaults allow.
const PATIENT = { SCHEMAGATE_MAX_QUERY_MILLISECONDS: '90000', SCHEMAGATE_MAX_SCRIPT_MILLISECONDS: '90000' };

/** The built command in a process of its own, and a client for it. */
class Instance {
  /** Aborting it kills every server, so that a run fails and tidies up. */
  static interruption = new AbortController();

  /** The lines that it logged at the level `error`, and anything else on standard error. */
  errors = '';
  agent = new Agent({ keepAlive: true, timeout: 60_000 });

  static async start(database) {
    const instance = new Instance();
    const node = ['--expose-gc', '--require', join(__dirname, 'memory-probe.js')];
    const flags = ['--port', '0', '--database', database, '--log-level', 'error'];
    const child = spawn(process.execPath, [...node, MAIN, 'serve', ...flags], {
      env: { ...PATIENT, ...process.env, SCHEMAGATE_ADMIN_PASSWORD: PASSWORD },
      signal: Instance.interruption.signal,
      killSignal: 'SIGKILL',
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    child.stderr.on('data', (chunk) => (instance.errors += chunk));
    child.on('error', (error) => (instance.errors += error.message));
    const closed = new Promise((resolve) => child.once('close', () => resolve([])));
    const [output] = await Promise.race([once(child.stdout, 'data'), closed]);
    const url = /GraphQL +(\S+)\/graphql/.exec(output)?.[1];
    if (!url) throw new Error(`The server did not start: ${instance.errors}`);
    return Object.assign(instance, { child, closed, url });
  }

  /** Resolves once the headers of the answer are there. */
  open(method, path, body, headers = ADMIN) {
    const url = this.url + (path === '/graphql' ? path : `/structr/rest${path}`);
    const options = {
      method,
      agent: this.agent,
      headers: { 'content-type': 'application/json', ...headers },
    };
    return new Promise((resolve, reject) =>
      request(url, options, resolve).on('error', reject).end(JSON.stringify(body)),
    );
  }

  async send(...args) {
    const response = await this.open(...args);
    let text = '';
    for await (const chunk of response.setEncoding('utf8')) text += chunk;
    return { status: response.statusCode, text };
  }

  /** The result of a request that has to succeed. */
  async must(method, path, ...rest) {
    const { status, text } = await this.send(method, path, ...rest);
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${text.slice(0, 500)}`);
    return JSON.parse(text).result;
  }

  async count(path) {
    const [{ count }] = await this.must('GET', path.replace(/(\?|$)/, '/_aggregate$1'));
    return count;
  }

  /** In bytes, after a full garbage collection. */
  async memory() {
    this.child.send('measure');
    return (await once(this.child, 'message'))[0];
  }

  async kill() {
    this.child.kill('SIGKILL');
    await this.closed;
    this.agent.destroy();
  }
}

const times = (count, make) => Array.from({ length: count }, (_unused, index) => make(index));

module.exports = { Instance, times };
