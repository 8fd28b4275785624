/** Calls `stop` once. Ctrl-C arrives twice where npm or a primary passes it on, so later signals are ignored. */
export function stopOnSignal(stop: () => void): void {
  let isStopping = false;
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.on(signal, () => {
      if (isStopping) return;
      isStopping = true;
      stop();
    });
  }
}
