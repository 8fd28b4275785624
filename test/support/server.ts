import { createServer } from '../../src';
import { Client } from './client';
import { createDatabase, sqliteDriver } from './database';

export const ADMIN_PASSWORD = 'admin secret';
export const MISSING_ID = 'f'.repeat(32);

export const SIGNED_IN = { GET: 1, PUT: 2, POST: 4, DELETE: 8, HEAD: 1024, PATCH: 4096, ALL: 5391 };
export const ANONYMOUS = { GET: 16, PUT: 32, POST: 64, DELETE: 128, HEAD: 2048, PATCH: 8192, ALL: 10992 };

/** A real server on loopback, with shorthands for setting it up through its API. */
export class TestServer {
  url;
  store;
  instance;
  logs = [];
  anonymous = new Client(this);
  admin = new Client(this, { 'x-user': 'admin', 'x-password': ADMIN_PASSWORD });

  constructor(readonly options = {}) {}

  async start() {
    this.store ??= this.options.database ? { database: this.options.database } : await createDatabase();
    this.instance = await createServer({
      database: this.store.database,
      sqliteDriver,
      adminPassword: ADMIN_PASSWORD,
      logDestination: { write: (line) => this.logs.push(JSON.parse(line)) },
      ...this.options,
    });
    this.url = await this.instance.listen({ port: 0 });
    return this;
  }

  async restart() {
    await this.instance.close();
    await this.start();
  }

  /** Fails if any request met a fault of the server. */
  async stop() {
    await this.instance?.close();
    await this.store?.drop?.();
    expect(this.logs.filter(({ level }) => level >= 50)).toEqual([]);
  }

  /** The log entries that some work caused. */
  async logsOf(work, message) {
    const start = this.logs.length;
    await work();
    return this.logs.slice(start).filter(({ msg }) => msg === message);
  }

  /** Needs `logLevel: 'trace'`. Leaves out what is sent by the clock: the check for others' changes, and estimates. */
  async statementsOf(work) {
    // Reading the denials stores those that wait, which a timer would otherwise do in the middle of the work.
    await this.admin.get('/_admin/denials');
    const statements = (await this.logsOf(work, 'sql')).map(({ statement }) => statement);
    return statements.filter((statement) => !/sg_state|\/\* estimate/.test(statement));
  }

  /** `attributes` maps a name to a kind, or to the fields of a SchemaProperty. */
  defineType(name, attributes = {}, { views = {}, methods = {}, ...rest } = {}) {
    return this.admin.create('SchemaNode', {
      name,
      ...rest,
      schemaProperties: Object.entries(attributes).map(([key, spec]) => ({
        name: key,
        ...(typeof spec === 'string' ? { propertyType: spec } : spec),
      })),
      schemaMethods: Object.entries(methods).map(([key, spec]) => ({
        name: key,
        ...(typeof spec === 'string' ? { source: spec } : spec),
      })),
      schemaViews: Object.entries(views).map(([key, list]) => ({ name: key, nonGraphProperties: list })),
    });
  }

  /** As in `relate('Project.tasks', '1:*', 'Task.project')`. */
  relate(from, multiplicities, to, rest = {}) {
    const [[source, targetJsonName], [target, sourceJsonName]] = [from.split('.'), to.split('.')];
    const [sourceMultiplicity, targetMultiplicity] = multiplicities.split(':');
    return this.admin.create('SchemaRelationshipNode', {
      sourceNode: { name: source },
      targetNode: { name: target },
      relationshipType: targetJsonName.toUpperCase(),
      ...{ sourceMultiplicity, targetMultiplicity, sourceJsonName, targetJsonName, ...rest },
    });
  }

  defineView(type, name, attributes) {
    return this.admin.create('SchemaView', {
      schemaNode: { name: type },
      name,
      nonGraphProperties: attributes,
    });
  }

  async attributeId(type, name) {
    return (await this.admin.read(`/SchemaProperty?schemaNode.name=${type}&name=${name}`))[0].id;
  }

  /** A grant that everyone can read, unless `rest` says otherwise. */
  grant(signature, flags = SIGNED_IN.ALL, rest = {}) {
    return this.admin.create('ResourceAccess', { signature, flags, visibleToPublicUsers: true, ...rest });
  }

  async grantAll(...signatures) {
    for (const signature of signatures) await this.grant(signature);
  }

  clearGrants() {
    return this.admin.must('DELETE', '/ResourceAccess');
  }

  async user(name, rest = {}) {
    const password = `${name} secret`;
    const id = await this.admin.create('User', { name, password, ...rest });
    return new Client(this, { 'x-user': name, 'x-password': password }, id);
  }
}

/** One server for all tests of the enclosing block. */
export function serverForAll(options?) {
  const server = new TestServer(options);
  beforeAll(() => server.start());
  afterAll(() => server.stop());
  return server;
}

/** A server on an empty database for each test of the enclosing block. */
export function serverForEach(options?) {
  const server = new TestServer(options);
  beforeEach(() => Object.assign(server, { store: undefined, logs: [] }).start());
  afterEach(() => server.stop());
  return server;
}

export function numbered(count, make) {
  return Array.from({ length: count }, (_unused, index) => make(index));
}
