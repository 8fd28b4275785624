// Preloaded into Schemagate: the benchmark starts and stops V8's profiler with messages.
const { writeFileSync } = require('node:fs');
const { Session } = require('node:inspector/promises');

const session = new Session();

process.on('message', async ({ saveAs }) => {
  if (saveAs) {
    writeFileSync(saveAs, JSON.stringify((await session.post('Profiler.stop')).profile));
    session.disconnect();
  } else {
    session.connect();
    await session.post('Profiler.enable');
    await session.post('Profiler.setSamplingInterval', { interval: 250 });
    await session.post('Profiler.start');
  }
  process.send('done');
});
