import { ANONYMOUS, SIGNED_IN } from '../../../test/support/server';
import { albums, artists, genres, isHidden, tracks } from '../music';
import { settle } from '../postgres';
import { get, graphqlWorkload, post } from '../requests';
import { DATABASES, emptyDatabase, idOf, REST, startSchemagate } from '../schemagate-process';

const [GENRE, ARTIST, ALBUM, TRACK] = 'abcd';
const TRACK_FIELDS = 'id,name,composer,milliseconds,price';

const result = (body) => body.result;
const rest = {
  byId: { request: ({ id }) => get(`${REST}/Track/${idOf(TRACK, id)}/row`), answerIn: result },
  page: {
    request: ({ low, high }) =>
      get(`${REST}/Track/row`, { milliseconds: `[${low} TO ${high}]`, _sort: 'name', _pageSize: 50 }),
    answerIn: result,
  },
  nested: {
    request: ({ offset }) =>
      get(`${REST}/Album/sleeve`, { _sort: 'title', _pageSize: 20, _page: offset / 20 + 1 }),
    answerIn: result,
  },
  create: { request: (artist) => post(`${REST}/Artist`, artist), answerIn: (body) => body.result[0] },
};

const graphql = {
  byId: graphqlWorkload(`query ($id: ID!) { track(id: $id) { ${TRACK_FIELDS} } }`, {
    variablesOf: ({ id }) => ({ id: idOf(TRACK, id) }),
  }),
  page: graphqlWorkload(`query ($low: Int!, $high: Int!) {
    tracks(where: { milliseconds: { gte: $low, lte: $high } }, orderBy: [{ name: ASC }], limit: 50) {
      ${TRACK_FIELDS} } }`),
  nested:
    graphqlWorkload(`query ($offset: Int!) { albums(orderBy: [{ title: ASC }], limit: 20, offset: $offset) {
    id title artist { name } tracks { name genre { name } } } }`),
  create: graphqlWorkload('mutation ($name: String!) { createArtist(input: { name: $name }) { id } }', {
    answerIn: ({ id }) => id,
  }),
};

async function defineSchema(setup) {
  const indexed = (propertyType) => ({ propertyType, indexed: true });
  const open = { defaultVisibleToAuth: true };
  await setup.defineType('Genre', {}, open);
  await setup.defineType('Artist', {}, open);
  await setup.defineType('Album', { title: indexed('String') }, open);
  await setup.defineType('Track', {
    name: indexed('String'),
    composer: 'String',
    milliseconds: indexed('Integer'),
    price: 'Double',
  });
  await setup.relate('Artist.albums', '1:*', 'Album.artist');
  await setup.relate('Album.tracks', '1:*', 'Track.album');
  await setup.relate('Genre.tracks', '1:*', 'Track.genre');
  await setup.defineView('Track', 'row', TRACK_FIELDS);
  const sleeve = { Album: 'id,title,artist,tracks', Artist: 'name', Track: 'name,genre', Genre: 'name' };
  for (const [type, attributes] of Object.entries(sleeve)) await setup.defineView(type, 'sleeve', attributes);
  for (const signature of ['Track/_Row', 'Album/_Sleeve']) await setup.grant(signature, SIGNED_IN.GET);
  await setup.grant('Artist', SIGNED_IN.GET | SIGNED_IN.POST);
  await setup.grant('_token', ANONYMOUS.POST);
}

async function fill(setup) {
  const [user, other] = [await setup.user('listener'), await setup.user('another')];
  const create = (type, prefix, rows, linksOf = () => ({})) =>
    setup.admin.create(
      type,
      rows.map((row) => ({ ...row, id: idOf(prefix, row.id), ...linksOf(row) })),
    );
  await create('Genre', GENRE, genres);
  await create('Artist', ARTIST, artists);
  await create('Album', ALBUM, albums, ({ artist }) => ({ artist: idOf(ARTIST, artist) }));
  await create('Track', TRACK, tracks, (track) => ({
    album: idOf(ALBUM, track.album),
    genre: idOf(GENRE, track.genre),
    owner: (isHidden(track) ? other : user).id,
  }));
}

export function schemagateOn(kind) {
  return {
    title: `Schemagate on ${DATABASES[kind]}`,
    apis: { rest, graphql },
    async setUp(run) {
      const database = await emptyDatabase(run, kind, 'music');
      const server = await startSchemagate(run, kind, database);
      await defineSchema(server.setup);
      await fill(server.setup);
      if (kind === 'postgres') await settle(database);
      return Object.assign(server, {
        headers: await server.signIn('listener'),
        nameOfArtist: async (id) => (await server.setup.admin.read(`/Artist/${id}`)).name,
      });
    },
  };
}
