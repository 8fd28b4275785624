import { hasChinook, idOf, loadChinook, rowsOf } from '../support/chinook';
import { serverForAll } from '../support/server';

const isShown = (track) => track.TrackId % 10 !== 0;
const byCodePoint = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
const lookup = (table, column) => new Map(rowsOf(table).map((row) => [row[`${table}Id`], row[column]]));

(hasChinook ? describe : describe.skip)('Chinook, read by a user who may not see every tenth track', () => {
  const server = serverForAll({ logLevel: 'trace' });
  let ann, loaded, tracks;

  const albumsByRest = (count) => ann.read(`/Album/info?_sort=albumId&_pageSize=${count}`);
  const albumsByGraphql = async (count) =>
    (
      await ann.data(
        `{ albums(orderBy: [{ albumId: ASC }], limit: ${count}) { albumId title artist { name } tracks { trackId name milliseconds genre { name } } } }`,
      )
    ).albums;

  beforeAll(async () => {
    loaded = await loadChinook(server, (table, row) => ({
      visibleToAuthenticatedUsers: table !== 'Track' || isShown(row),
    }));
    tracks = rowsOf('Track').filter(isShown);
    ann = await server.user('ann');
    const views = {
      Album: 'albumId, title, artist, tracks',
      Artist: 'name',
      Genre: 'name',
      Track: 'trackId, name, milliseconds, genre',
    };
    for (const [type, attributes] of Object.entries(views)) await server.defineView(type, 'info', attributes);
    await server.grantAll(
      'Album/_Info',
      'Track/_Info',
      'Customer/_All',
      'Invoice/_All',
      'Employee/_All',
      'Playlist/_All',
    );
  });

  test('all 15,607 rows are there', async () => {
    const types = [
      'Artist',
      'Album',
      'Track',
      'Genre',
      'MediaType',
      'Playlist',
      'PlaylistTRACKSTrack',
      'Customer',
      'Employee',
      'Invoice',
      'InvoiceLine',
    ];
    const counts = await Promise.all(
      types.map(async (type) => (await server.admin.get(`/${type}?_pageSize=0`)).body.result_count),
    );
    expect([loaded, counts.reduce((sum, count) => sum + count)]).toEqual([15_607, 15_607]);
  });

  describe.each(['as loaded', 'after a restart'])('%s', (phase) => {
    beforeAll(async () => phase === 'as loaded' || server.restart());

    test('a filtered, sorted page', async () => {
      const matches = tracks
        .filter(({ Milliseconds }) => Milliseconds >= 200_000 && Milliseconds <= 300_000)
        .sort((a, b) => byCodePoint(a.Name, b.Name) || a.TrackId - b.TrackId);
      const expected = matches
        .slice(100, 150)
        .map((track) => ({ trackId: Number(track.TrackId), name: track.Name }));
      const { body } = await ann.get(
        '/Track/info?milliseconds=[200000 TO 300000]&_sort=name&_sort=trackId&_pageSize=50&_page=3',
      );
      expect(body).toMatchObject({ result: expected, result_count: matches.length });
      const where = 'where: { milliseconds: { gte: 200000, lte: 300000 } }';
      expect(
        await ann.data(
          `{ tracks(${where}, orderBy: [{ name: ASC }, { trackId: ASC }], limit: 50, offset: 100) { trackId name } tracksConnection(${where}) { totalCount } }`,
        ),
      ).toEqual({
        tracks: expected,
        tracksConnection: { totalCount: matches.length },
      });
    });

    test('albums with artist, tracks and genre', async () => {
      const [artists, genres] = [lookup('Artist', 'Name'), lookup('Genre', 'Name')];
      const expected = rowsOf('Album').map((album) => ({
        albumId: Number(album.AlbumId),
        title: album.Title,
        artist: { name: artists.get(album.ArtistId) },
        tracks: tracks
          .filter(({ AlbumId }) => AlbumId === album.AlbumId)
          .sort((a, b) => byCodePoint(idOf('Track', a.TrackId), idOf('Track', b.TrackId)))
          .map((track) => ({
            trackId: Number(track.TrackId),
            name: track.Name,
            milliseconds: Number(track.Milliseconds),
            genre: { name: genres.get(track.GenreId) },
          })),
      }));
      expect(await albumsByRest(347)).toEqual(expected);
      expect(await albumsByGraphql(347)).toEqual(expected);
    });

    test('search through relationships, in any case', async () => {
      const customers = rowsOf('Customer')
        .filter(({ City }) => City.toLowerCase().includes('são'))
        .map(({ CustomerId }) => CustomerId);
      const expected = rowsOf('Invoice')
        .filter(({ CustomerId, InvoiceDate }) => customers.includes(CustomerId) && InvoiceDate >= '2024')
        .sort((a, b) => b.Total - a.Total || a.InvoiceId - b.InvoiceId)
        .map((invoice) => ({
          total: Number(invoice.Total),
          invoiceDate: `${invoice.InvoiceDate.replace(' ', 'T')}.000Z`,
        }));
      expect(expected.length).toBeGreaterThan(5);
      expect(
        await ann.read(
          '/Invoice/all?customer.city=SÃO&_loose=1&invoiceDate=[2024-01-01T00:00:00Z TO ]&_sort=total&_order=desc&_sort=invoiceId',
        ),
      ).toMatchObject(expected);
      const { invoices } =
        await ann.data(`{ invoices(where: { customer: { city: { contains: "SÃO" } }, invoiceDate: { gte: "2024-01-01T00:00:00Z" } },
        orderBy: [{ total: DESC }, { invoiceId: ASC }]) { total invoiceDate } }`);
      expect(invoices).toEqual(expected);
    });

    test('the longest track of each playlist', async () => {
      const lengths = new Map(tracks.map((track) => [track.TrackId, Number(track.Milliseconds)]));
      const links = rowsOf('PlaylistTrack');
      const expected = rowsOf('Playlist').map(({ PlaylistId }) => {
        const own = links
          .filter((link) => link.PlaylistId === PlaylistId)
          .flatMap(({ TrackId }) => lengths.get(TrackId) ?? []);
        return { tracks: own.length > 0 ? [{ milliseconds: Math.max(...own) }] : [] };
      });
      expect(
        (
          await ann.data(
            '{ playlists(orderBy: [{ playlistId: ASC }]) { tracks(orderBy: [{ milliseconds: DESC }], limit: 1) { milliseconds } } }',
          )
        ).playlists,
      ).toEqual(expected);
    });
  });

  test.each([
    ['REST', albumsByRest, 5],
    ['GraphQL', albumsByGraphql, 4],
  ])('%s takes as many statements for 300 albums as for 5', async (_api, read, expected) => {
    await read(1);
    const counts = [
      (await server.statementsOf(() => read(5))).length,
      (await server.statementsOf(() => read(300))).length,
    ];
    expect(counts).toEqual([expected, expected]);
  });
});
