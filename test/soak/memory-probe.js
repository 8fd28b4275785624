// Loaded into a server under `node --expose-gc`.
process.on('message', () => {
  globalThis.gc();
  // The second collection takes what finalizers have let go.
  setTimeout(() => {
    globalThis.gc();
    process.send(process.memoryUsage());
  }, 100);
});
process.on('disconnect', () => process.exit(1));
// A server that cannot start must still exit.
process.channel.unref();
