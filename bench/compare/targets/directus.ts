import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { DEPENDENCIES, folderOf, install } from '../../peers/install';
import { settle } from '../postgres';
import { bearer, get, graphqlWorkload, post } from '../requests';
import { freePort, ServerProcess } from '../server-process';
import { createPlainTables, USER_ID } from './plain-tables';

const TRACK_FIELDS = 'id,name,composer,milliseconds,price';
const COLLECTIONS = ['genre', 'artist', 'album', 'track'];

const patch = (path, body) => ({ ...post(path, body), method: 'PATCH' });
const data = (body) => body.data;
const asAlbums = (albums) =>
  albums.map((album) => ({
    ...album,
    artist: album.artist_id,
    tracks: album.tracks.map((track) => ({ ...track, genre: track.genre_id })),
  }));

const rest = {
  byId: { request: ({ id }) => get(`/items/track/${id}`, { fields: TRACK_FIELDS }), answerIn: data },
  page: {
    request: ({ low, high }) =>
      get('/items/track', {
        'filter[milliseconds][_between]': `${low},${high}`,
        sort: 'name',
        limit: 50,
        fields: TRACK_FIELDS,
      }),
    answerIn: data,
  },
  nested: {
    request: ({ offset }) =>
      get('/items/album', {
        sort: 'title',
        limit: 20,
        offset,
        fields: 'id,title,artist_id.name,tracks.name,tracks.genre_id.name',
      }),
    answerIn: (body) => asAlbums(body.data),
  },
  create: { request: (artist) => post('/items/artist?fields=id', artist), answerIn: (body) => body.data.id },
};

const graphql = {
  byId: graphqlWorkload(`query ($id: ID!) { track_by_id(id: $id) { ${TRACK_FIELDS} } }`),
  page: graphqlWorkload(`query ($low: GraphQLStringOrFloat!, $high: GraphQLStringOrFloat!) {
    track(filter: { milliseconds: { _between: [$low, $high] } }, sort: ["name"], limit: 50) { ${TRACK_FIELDS} } }`),
  nested: graphqlWorkload(
    `query ($offset: Int!) { album(sort: ["title"], limit: 20, offset: $offset) {
      id title artist_id { name } tracks { name genre_id { name } } } }`,
    { answerIn: asAlbums },
  ),
  create: graphqlWorkload('mutation ($name: String!) { create_artist_item(data: { name: $name }) { id } }', {
    answerIn: ({ id }) => id,
  }),
};

function environment(port, databaseUrl, adminToken) {
  const url = `http://127.0.0.1:${port}`;
  return {
    HOST: '127.0.0.1',
    PUBLIC_URL: url,
    SECRET: randomUUID(),
    DB_CLIENT: 'pg',
    DB_CONNECTION_STRING: databaseUrl,
    ADMIN_EMAIL: 'admin@example.com',
    ADMIN_PASSWORD: randomUUID(),
    ADMIN_TOKEN: adminToken,
    LOG_LEVEL: 'warn',
    ACCESS_TOKEN_TTL: '1d',
    PRESSURE_LIMITER_ENABLED: false,
    AI_ENABLED: false,
    MCP_ENABLED: false,
    TELEMETRY: false,
    TELEMETRY_URL: url,
    COMPLIANCE_URL: url,
  };
}

/** Returns the user's token. */
async function configure(asAdmin) {
  // No other target keeps a revision of each write.
  for (const name of COLLECTIONS)
    await asAdmin(patch(`/collections/${name}`, { meta: { accountability: null } }));
  await asAdmin(post('/fields/album', { field: 'tracks', type: 'alias', meta: { special: ['o2m'] } }));
  const relation = { collection: 'track', field: 'album_id', related_collection: 'album' };
  await asAdmin(patch('/relations/track/album_id', { ...relation, meta: { one_field: 'tracks' } }));
  const permissions = [
    ...COLLECTIONS.map((collection) => ({
      collection,
      action: 'read',
      fields: ['*'],
      permissions: collection === 'track' ? { owner: { _eq: '$CURRENT_USER' } } : {},
    })),
    { collection: 'artist', action: 'create', fields: ['*'] },
  ];
  const policy = await asAdmin(post('/policies', { name: 'Listening', permissions }));
  const role = await asAdmin(post('/roles', { name: 'Listener', policies: [{ policy: policy.id }] }));
  const account = { email: 'listener@example.com', password: randomUUID() };
  await asAdmin(post('/users', { id: USER_ID, role: role.id, ...account }));
  return (await asAdmin(post('/auth/login', account))).access_token;
}

export const directus = {
  title: `Directus ${DEPENDENCIES.directus.directus}`,
  apis: { rest, graphql },
  async setUp(run) {
    install('directus');
    const { url, nameOfArtist } = await createPlainTables(run, 'directus');
    const [port, adminToken, cwd] = [await freePort(), randomUUID(), join(run.scratch, 'directus')];
    for (const folder of ['uploads', 'extensions']) mkdirSync(join(cwd, folder), { recursive: true });
    // The `directus` command wraps this one with a check for updates, which has no switch.
    const cli = join(folderOf('directus'), 'node_modules/@directus/api/dist/cli/run.js');
    const server = new ServerProcess(port, {
      args: [cli, 'start'],
      cwd,
      env: environment(port, url, adminToken),
    });
    await server.run([cli, 'bootstrap']);
    await server.start(get('/server/info'));
    const token = await configure(async (request) => data(await server.must(request, bearer(adminToken))));
    await settle(url);
    return Object.assign(server, { headers: bearer(token), nameOfArtist });
  },
};
