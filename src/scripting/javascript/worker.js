// A thread with one QuickJS. It is plain JavaScript so that Node can start it from the sources as well.
const { randomFillSync } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { receiveMessageOnPort, workerData } = require('node:worker_threads');
const { default: releaseBuild } = require('@jitl/quickjs-wasmfile-release-sync');
const { newQuickJSWASMModuleFromVariant, newVariant } = require('quickjs-emscripten-core');

const PAGES_PER_MEGABYTE = 16;
const STACK_BYTES = 512 * 1024;
const MARGIN_BYTES = 128 * 1024;

/** @type {{ port: import('node:worker_threads').MessagePort, signal: Int32Array, megabytes: number, setup: string }} */
const { port, signal, megabytes, setup } = workerData;

/** @returns {string} */
function receive() {
  for (;;) {
    const seen = Atomics.load(signal, 0);
    const received = receiveMessageOnPort(port);
    if (received) return received.message;
    Atomics.wait(signal, 0, seen);
  }
}

/**
 * Copies all that QuickJS has in memory, and returns a function that puts it back. That is how nothing outlives a
 * run, and it takes a fraction of the time that a new context would.
 * @param {WebAssembly.Memory} memory
 */
function snapshot(memory) {
  const words = new Uint32Array(memory.buffer);
  const margin = MARGIN_BYTES / words.BYTES_PER_ELEMENT;
  /** @type {[start: number, end: number][]} */
  const ranges = [];
  // The long stretches of zeros are unused stack and unused heap, which are written before they are read.
  for (let index = 0; index < Math.min(words.length, 4 * 1024 * 1024); index++) {
    if (words[index] === 0) continue;
    const last = ranges.at(-1);
    if (last && index <= last[1] + margin) last[1] = index + margin;
    else ranges.push([Math.max(0, index - margin), index + margin]);
  }
  const copies = ranges.map(([start, end]) => ({ start, copy: words.slice(start, end) }));
  return () => copies.forEach(({ start, copy }) => words.set(copy, start));
}

async function main() {
  // QuickJS's own memory limit misses large buffers. One on the WebAssembly memory does not.
  const pages = megabytes * PAGES_PER_MEGABYTE;
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const quickjs = await newQuickJSWASMModuleFromVariant(newVariant(releaseBuild, { wasmMemory: memory }));
  const runtime = quickjs.newRuntime();
  const context = runtime.newContext();
  let isAborted = false;
  runtime.setMaxStackSize(STACK_BYTES);
  runtime.setInterruptHandler(() => isAborted);

  const exchange = context.newFunction('exchange', (message) => {
    if (!isAborted) port.postMessage(context.getString(message));
    const next = isAborted ? '["abort"]' : receive();
    isAborted = next === '["abort"]';
    return context.newString(next);
  });
  // The compiler treats the guest as a module, so the built file mentions `exports`.
  const guest = readFileSync(join(__dirname, 'guest.js'), 'utf8');
  const source = `(function (exports) { ${guest}\nreturn createGuest; })({})`;
  const createGuest = context.unwrapResult(context.evalCode(source, 'guest'));
  const carryOut = context.unwrapResult(
    context.callFunction(createGuest, context.undefined, exchange, context.newString(setup)),
  );
  const restore = snapshot(memory);
  port.postMessage('["ready"]');

  for (;;) {
    const seed = [...randomFillSync(new Int32Array(4))];
    const message = `${receive().slice(0, -1)},[${seed.join()}]]`;
    const result = context.callFunction(carryOut, context.undefined, context.newString(message));
    // The guest fails by itself only if it has no memory left to say so.
    port.postMessage(
      isAborted ? '["ready"]' : result.error ? '["exhausted"]' : context.getString(result.value),
    );
    isAborted = false;
    restore();
  }
}

void main();
