const { createServer } = require('node:http');
const { createRequire } = require('node:module');
const { join } = require('node:path');
const { settingsFor } = require('./token');

const requirePeer = createRequire(join(process.env.PEER_FOLDER, 'package.json'));
const { makePgService } = requirePeer('postgraphile/adaptors/pg');

const instance = requirePeer('postgraphile').postgraphile({
  extends: [
    requirePeer('postgraphile/presets/amber').PostGraphileAmberPreset,
    requirePeer('postgraphile-plugin-connection-filter').PostGraphileConnectionFilterPreset,
  ],
  schema: { defaultBehavior: '+list -connection' },
  pgServices: [makePgService({ connectionString: process.env.DATABASE_URL, schemas: ['public'] })],
  grafast: { context: ({ node }) => ({ pgSettings: settingsFor(node.req) }) },
});
const server = createServer();
instance
  .createServ(requirePeer('postgraphile/grafserv/node').grafserv)
  .addTo(server)
  .then(() => server.listen(process.env.PORT, '127.0.0.1'));
