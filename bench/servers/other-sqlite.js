// Preloaded into Schemagate: the driver in node_modules is compiled for the system's Node, not the benchmark's.
const { join } = require('node:path');

const driver = require.resolve(join(process.env.PEER_FOLDER, 'node_modules/better-sqlite3'));

require(driver);
require.cache[require.resolve('better-sqlite3')] = require.cache[driver];
