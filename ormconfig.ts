import { DataSource } from 'typeorm';
import { dataSourceOptions, SQLITE_DRIVERS } from './src/store/data-source';

/** For TypeORM's command line: `npx typeorm -d dist/ormconfig.js migration:show`. */
export default new DataSource(
  dataSourceOptions({
    database: process.env.SCHEMAGATE_DATABASE,
    sqliteDriver: SQLITE_DRIVERS.find((driver) => driver === process.env.SCHEMAGATE_SQLITE_DRIVER),
  }),
);
