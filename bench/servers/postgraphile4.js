const { createServer } = require('node:http');
const { createRequire } = require('node:module');
const { join } = require('node:path');
const { settingsFor } = require('./token');

const requirePeer = createRequire(join(process.env.PEER_FOLDER, 'package.json'));

const handler = requirePeer('postgraphile').postgraphile(process.env.DATABASE_URL, 'public', {
  appendPlugins: [requirePeer('postgraphile-plugin-connection-filter')],
  simpleCollections: 'only',
  pgSettings: settingsFor,
  disableQueryLog: true,
});
createServer(handler).listen(process.env.PORT, '127.0.0.1');
