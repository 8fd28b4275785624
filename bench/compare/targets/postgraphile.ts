import { DEPENDENCIES, folderOf, install } from '../../peers/install';
import { query } from '../postgres';
import { graphql, graphqlWorkload } from '../requests';
import { startScript } from './floor';
import { createPlainTables } from './plain-tables';

// In a subquery, the setting is read once for the statement and not for each row.
const RULES = `
  DO $$ BEGIN CREATE ROLE listener; EXCEPTION WHEN duplicate_object THEN END $$;
  GRANT SELECT ON genre, artist, album, track TO listener;
  GRANT INSERT ON artist TO listener;
  GRANT USAGE ON artist_id_seq TO listener;
  ALTER TABLE track ENABLE ROW LEVEL SECURITY;
  CREATE POLICY own ON track USING (owner = (SELECT current_setting('jwt.claims.sub', true)::uuid))`;

function documents(id, byId) {
  const fields = `${id} name composer milliseconds price`;
  return {
    byId: graphqlWorkload(`query ($id: Int!) { ${byId}(${id}: $id) { ${fields} } }`),
    page: graphqlWorkload(`query ($low: Int!, $high: Int!) {
      allTracksList(filter: { milliseconds: { greaterThanOrEqualTo: $low, lessThanOrEqualTo: $high } },
        orderBy: NAME_ASC, first: 50) { ${fields} } }`),
    nested: graphqlWorkload(`query ($offset: Int!) {
      allAlbumsList(orderBy: TITLE_ASC, first: 20, offset: $offset) { ${id} title artist: artistByArtistId { name }
        tracks: tracksByAlbumIdList { name genre: genreByGenreId { name } } } }`),
    create: graphqlWorkload(
      `mutation ($name: String!) { createArtist(input: { artist: { name: $name } }) { artist { ${id} } } }`,
      { answerIn: ({ artist }) => artist[id] },
    ),
  };
}

function postgraphile(name, api) {
  return {
    title: `PostGraphile ${DEPENDENCIES[name].postgraphile}`,
    apis: { graphql: api },
    async setUp(run) {
      install(name);
      const tables = await createPlainTables(run, name);
      await query(tables.url, RULES);
      const env = { PEER_FOLDER: folderOf(name), GRAPHILE_ENV: 'production', GRAPHILE_TURBO: '1' };
      return startScript(`${name}.js`, tables, graphql('{ __typename }'), env);
    },
  };
}

export const postgraphile4 = postgraphile('postgraphile4', documents('id', 'trackById'));
export const postgraphile5 = postgraphile('postgraphile5', documents('rowId', 'trackByRowId'));
