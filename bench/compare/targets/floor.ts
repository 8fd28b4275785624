import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { install } from '../../peers/install';
import { sign } from '../../servers/token';
import { bearer, get, post } from '../requests';
import { freePort, ServerProcess } from '../server-process';
import { createPlainTables, USER_ID } from './plain-tables';

const rest = {
  byId: { request: ({ id }) => get(`/byId/${id}`), answerIn: ([track]) => track },
  page: { request: ({ low, high }) => get(`/page/${low}/${high}`), answerIn: (rows) => rows },
  nested: { request: ({ offset }) => get(`/nested/${offset}`), answerIn: (rows) => rows },
  create: { request: (artist) => post('/create', artist), answerIn: ([{ id }]) => id },
};

/** Starts a script of bench/servers, with a token for the user. */
export async function startScript(name, { url, nameOfArtist }, firstRequest, env = {}) {
  const secret = randomUUID();
  const server = new ServerProcess(await freePort(), {
    args: [join(__dirname, '../../servers', name)],
    env: { DATABASE_URL: url, SECRET: secret, ...env },
  });
  server.headers = bearer(sign(USER_ID, secret));
  await server.start(firstRequest);
  return Object.assign(server, { nameOfArtist });
}

export const floor = {
  title: 'Floor',
  apis: { rest },
  async setUp(run) {
    install('node');
    return startScript('floor.js', await createPlainTables(run, 'floor'), rest.byId.request({ id: 1 }));
  },
};
