const assert = require('node:assert/strict');
const { createClient } = require('graphql-ws');
const WebSocket = require('ws');
const { times } = require('./instance');

const USERS = 10;
const TASKS_PER_PROJECT = 10;
const SIGNED_IN_ALL = 5391;

/** Many clients who read, write, call a script and subscribe, on both APIs. The amount of data stays the same. */
class MixedLoad {
  requests = 0;
  /** How often each status was answered. */
  statuses = {};
  /** The first few answers that were not the expected ones. */
  surprises = [];
  schemaChanges = 0;
  raises = 0;

  static async prepare(server) {
    const load = new MixedLoad();
    await server.must('POST', '/SchemaNode', [
      { name: 'Project', __public: 'name' },
      { name: 'Task', _cost: 'Integer', __public: 'name, cost' },
      { name: 'Counter', _total: 'Integer:0', ___raise: '{ return ++$.this.total; }' },
    ]);
    await server.must('POST', '/SchemaRelationshipNode', {
      ...{ sourceNode: { name: 'Project' }, targetNode: { name: 'Task' }, relationshipType: 'HAS' },
      ...{ sourceMultiplicity: '1', sourceJsonName: 'project', targetJsonName: 'tasks', autocreationFlag: 1 },
      ...{ permissionPropagation: 'Out', readPropagation: 'Keep', writePropagation: 'Keep' },
    });
    const [view] = await server.must('GET', '/SchemaView?schemaNode.name=Project');
    await server.must('PUT', `/SchemaView/${view.id}`, { nonGraphProperties: 'name, tasks' });
    const grants = ['Project', 'Task', 'Counter/Raise'].map((signature) => ({
      signature,
      flags: SIGNED_IN_ALL,
    }));
    grants.push({ signature: '_token', flags: 64 });
    await server.must(
      'POST',
      '/ResourceAccess',
      grants.map((grant) => ({ ...grant, visibleToPublicUsers: true })),
    );
    [load.counter] = await server.must('POST', '/Counter', {});
    load.users = [];
    for (const name of times(USERS, (index) => `user${index}`))
      load.users.push(await load.addUser(server, name));
    return load;
  }

  async addUser(server, name) {
    const credentials = { name, password: `${name} secret` };
    const [id] = await server.must('POST', '/User', credentials);
    const tasks = times(TASKS_PER_PROJECT, (cost) => ({ name: `task ${cost}`, cost }));
    const [project] = await server.must('POST', '/Project', { name, tasks });
    for (const object of [`/Project/${project}`, `/Counter/${this.counter}`])
      await server.must('PUT', `${object}/_access/${id}`, { allowed: ['read', 'write'] });
    const { access_token } = await server.must('POST', '/token', credentials, {});
    return { project, headers: { authorization: `Bearer ${access_token}` } };
  }

  /** Ends once this many requests have been sent in all. The schema changes are spread evenly over them. */
  async run(servers, { clients, requests, schemaChanges }) {
    const [start, changesAtStart] = [this.requests, this.schemaChanges];
    let changing = Promise.resolve();
    const client = async (index) => {
      for (let round = index; this.requests < requests; round++) {
        const due = Math.ceil((schemaChanges * (this.requests - start)) / (requests - start));
        while (this.schemaChanges - changesAtStart < due) {
          const number = this.schemaChanges++;
          changing = changing.then(() => this.changeSchema(servers[number % servers.length], number));
        }
        await this.visit(servers, round, this.users[index % USERS]);
      }
    };
    await Promise.all(times(clients, client));
    await changing;
  }

  /** It alternates between the instances, so that each reads what the other has just written. */
  async visit(servers, round, { project, headers }) {
    let turn = round;
    const next = () => servers[turn++ % servers.length];
    const rest = (status, method, path, body) => this.expect(status, next(), method, path, body, headers);
    const graphql = (query) => rest(200, 'POST', '/graphql', { query });
    const unsubscribe = round % 10 === 0 ? await this.subscribe(next(), round, headers) : undefined;

    const created = await rest(201, 'POST', '/Task', { name: `round ${round}`, cost: round, project });
    const id = created?.result[0];
    await rest(200, 'GET', `/Task/${id}`);
    await rest(200, 'GET', `/Task?cost=[0 TO ${round}]&_sort=cost&_pageSize=10`);
    await rest(200, 'GET', `/Project/${project}`);
    // With the id in it, each document is a new one, which fills whatever keeps documents.
    await graphql(`mutation { updateTask(id: "${id}", input: { cost: 1 }) { cost } }`);
    await graphql('{ projects { name tasks(orderBy: [{ cost: ASC }], limit: 5) { name cost } } }');
    await graphql('{ tasksAggregate { count } }');
    await this.expect(401, next(), 'GET', '/Task', undefined, {});
    if (round % 4 > 0) await rest(422, 'PUT', `/Task/${id}`, { cost: 'much' });
    else if (await rest(200, 'POST', `/Counter/${this.counter}/raise`, {})) this.raises++;
    await rest(200, 'DELETE', `/Task/${id}`);
    await unsubscribe?.();
  }

  /** Over a WebSocket or as server-sent events. Resolves to what ends the subscription. */
  async subscribe(server, round, headers) {
    if (round % 20 === 0) {
      const response = await server.open('GET', '/Task/_events', undefined, headers);
      this.note(200, response.statusCode, 'GET /Task/_events');
      response.on(
        'data',
        (text) => String(text).includes('event: error') && this.surprise(`A stream ended: ${text}`),
      );
      return () => response.destroy();
    }
    const url = `${server.url.replace('http', 'ws')}/graphql`;
    const socket = createClient({
      url,
      webSocketImpl: WebSocket,
      connectionParams: headers,
      retryAttempts: 0,
    });
    let isWanted = true;
    const ignore = () => undefined;
    const error = (cause) =>
      isWanted && this.surprise(`A subscription ended: ${cause.code ?? JSON.stringify(cause)}`);
    socket.subscribe(
      { query: 'subscription { taskChanged { id } }' },
      { next: ignore, complete: ignore, error },
    );
    return () => ((isWanted = false), socket.dispose());
  }

  /** Adds a type, adds an attribute to the busiest type, and takes both away again. */
  async changeSchema(server, number) {
    const name = `Extra${Math.floor(number / 4)}`;
    const add = async (type, input) => (await this.expect(201, server, 'POST', `/${type}`, input))?.result[0];
    const attribute = { schemaNode: { name: 'Task' }, name: name.toLowerCase(), propertyType: 'String' };
    await [
      async () => (this.extraType = await add('SchemaNode', { name, _size: 'Integer' })),
      async () => (this.extraAttribute = await add('SchemaProperty', attribute)),
      () => this.expect(200, server, 'DELETE', `/SchemaNode/${this.extraType}`),
      () => this.expect(200, server, 'DELETE', `/SchemaProperty/${this.extraAttribute}`),
    ][number % 4]();
  }

  /** Resolves to the body, if the answer is as expected. */
  async expect(expected, server, method, path, body, headers) {
    const { status, text } = await server.send(method, path, body, headers);
    if (!this.note(expected, status, `${method} ${path}: ${text}`)) return undefined;
    const json = JSON.parse(text);
    if (status === 200 && json.errors) this.surprise(`${body.query}: ${text}`);
    return json;
  }

  note(expected, status, description) {
    this.requests++;
    this.statuses[status] = (this.statuses[status] ?? 0) + 1;
    if (status !== expected) this.surprise(`${status} for ${description}`);
    return status === expected;
  }

  surprise(description) {
    if (this.surprises.length < 10) this.surprises.push(description.slice(0, 400));
  }

  async verify(servers) {
    assert.deepEqual(this.surprises, []);
    for (const server of servers) {
      assert.equal(server.errors, '');
      assert.equal(await server.count('/Task'), USERS * TASKS_PER_PROJECT);
      assert.deepEqual(await server.must('GET', `/Counter/${this.counter}/total`), [{ total: this.raises }]);
    }
    const { requests, statuses, schemaChanges, raises } = this;
    return { requests, statuses, schemaChanges, raises };
  }
}

module.exports = { MixedLoad };
