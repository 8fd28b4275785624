import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chunksOf } from '../../../src/model/collections';
import { DEPENDENCIES, folderOf, install } from '../../peers/install';
import { albums, artists, genres, isHidden, tracks } from '../music';
import { createDatabase, query, settle } from '../postgres';
import { get, graphqlWorkload, post } from '../requests';
import { freePort, ServerProcess } from '../server-process';

const APP = { 'x-parse-application-id': 'bench' };
const TRACK_KEYS = 'name,composer,milliseconds,price';
const TRACK_FIELDS = 'objectId name composer milliseconds price';

const INDEXES = `
  CREATE INDEX ON "Album" (title, "objectId");
  CREATE INDEX ON "Album" (artist);
  CREATE INDEX ON "Track" (name, "objectId");
  CREATE INDEX ON "Track" (milliseconds, "objectId");
  CREATE INDEX ON "Track" (album);
  CREATE INDEX ON "Track" (genre);
  CREATE INDEX ON "Track" USING gin (_rperm)`;

const results = (body) => body.results;
const rest = {
  byId: {
    request: ({ id }) => get(`/parse/classes/Track/${id}`, { keys: TRACK_KEYS }),
    answerIn: (body) => body,
  },
  page: {
    request: ({ low, high }) =>
      get('/parse/classes/Track', {
        where: JSON.stringify({ milliseconds: { $gte: low, $lte: high } }),
        order: 'name',
        limit: 50,
        keys: TRACK_KEYS,
      }),
    answerIn: results,
  },
  nested: {
    request: ({ offset }) =>
      get('/parse/classes/Album', {
        order: 'title',
        limit: 20,
        skip: offset,
        include: 'artist,tracks.genre',
        keys: 'title,artist.name,tracks.name,tracks.genre.name',
      }),
    answerIn: results,
  },
  create: {
    request: (artist) => post('/parse/classes/Artist', artist),
    answerIn: ({ objectId }) => objectId,
  },
};

const nodes = { answerIn: ({ edges }) => edges.map(({ node }) => node) };
const graphql = {
  byId: graphqlWorkload(`query ($id: ID!) { track(id: $id) { ${TRACK_FIELDS} } }`),
  page: graphqlWorkload(
    `query ($low: Float!, $high: Float!) {
      tracks(where: { milliseconds: { greaterThanOrEqualTo: $low, lessThanOrEqualTo: $high } },
        order: [name_ASC], first: 50) { edges { node { ${TRACK_FIELDS} } } } }`,
    nodes,
  ),
  nested: graphqlWorkload(
    `query ($offset: Int!) { albums(order: [title_ASC], first: 20, skip: $offset) {
      edges { node { objectId title artist { name } tracks { ... on Track { name genre { name } } } } } } }`,
    nodes,
  ),
  create: graphqlWorkload(
    'mutation ($name: String!) { createArtist(input: { fields: { name: $name } }) { artist { objectId } } }',
    { answerIn: ({ artist }) => artist.objectId },
  ),
};

const [text, number] = [{ type: 'String' }, { type: 'Number' }];
const pointerTo = (targetClass) => ({ type: 'Pointer', targetClass });
const CLASSES = {
  Genre: { name: text },
  Artist: { name: text },
  // Parse cannot follow a pointer backwards in one request.
  Album: { title: text, artist: pointerTo('Artist'), tracks: { type: 'Array' } },
  Track: {
    name: text,
    composer: text,
    milliseconds: number,
    price: number,
    album: pointerTo('Album'),
    genre: pointerTo('Genre'),
  },
};

function objectsFor(userId) {
  const pointer = (className, id) => ({ __type: 'Pointer', className, objectId: String(id) });
  return {
    Genre: genres,
    Artist: artists,
    Album: albums.map((album) => ({
      ...album,
      artist: pointer('Artist', album.artist),
      tracks: tracks.filter((track) => track.album === album.id).map(({ id }) => pointer('Track', id)),
    })),
    Track: tracks.map((track) => ({
      ...track,
      album: pointer('Album', track.album),
      genre: pointer('Genre', track.genre),
      ACL: { [isHidden(track) ? 'another' : userId]: { read: true, write: true } },
    })),
  };
}

async function fill(server, master, userId) {
  const signedIn = { requiresAuthentication: true };
  const classLevelPermissions = { find: signedIn, get: signedIn, create: signedIn };
  for (const [className, objects] of Object.entries(objectsFor(userId))) {
    const schema = { fields: CLASSES[className], classLevelPermissions };
    await server.must(post(`/parse/schemas/${className}`, schema), master);
    for (const chunk of chunksOf(objects, 50)) {
      const requests = chunk.map(({ id, ...fields }) => ({
        method: 'POST',
        path: `/parse/classes/${className}`,
        body: { objectId: String(id), ...fields },
      }));
      const failure = (await server.must(post('/parse/batch', { requests }), master)).find(
        ({ error }) => error,
      );
      if (failure) throw new Error(`Parse refused a ${className}: ${JSON.stringify(failure)}`);
    }
  }
}

export const parse = {
  title: `Parse Server ${DEPENDENCIES.parse['parse-server']}`,
  apis: { rest, graphql },
  async setUp(run) {
    install('parse');
    const [port, databaseURI, masterKey] = [
      await freePort(),
      await createDatabase(run, 'parse'),
      randomUUID(),
    ];
    const configuration = join(run.scratch, 'parse.json');
    writeFileSync(
      configuration,
      JSON.stringify({
        appId: 'bench',
        masterKey,
        maintenanceKey: randomUUID(),
        host: '127.0.0.1',
        port,
        serverURL: `http://127.0.0.1:${port}/parse`,
        databaseURI,
        mountGraphQL: true,
        allowCustomObjectId: true,
        logLevel: 'error',
      }),
    );
    const args = [join(folderOf('parse'), 'node_modules/parse-server/bin/parse-server'), configuration];
    const server = new ServerProcess(port, { args, cwd: run.scratch });
    await server.start(get('/parse/health'));
    const user = await server.must(
      post('/parse/users', { username: 'listener', password: randomUUID() }),
      APP,
    );
    await fill(server, { ...APP, 'x-parse-master-key': masterKey }, user.objectId);
    await query(databaseURI, INDEXES);
    await settle(databaseURI);
    return Object.assign(server, {
      headers: { ...APP, 'x-parse-session-token': user.sessionToken },
      nameOfArtist: async (id) => (await server.must(get(`/parse/classes/Artist/${id}`))).name,
    });
  },
};
