// A program that uses the installed package. It is compiled under strict, with the declarations checked too.
import Fastify from 'fastify';
import { createServer, defineMethod, Refusal, type Server, type ServerOptions } from 'schemagate';

const repeat = defineMethod({
  name: 'repeat',
  parameters: { text: 'String', times: 'Integer' },
  run({ args: { text, times } }) {
    if (!text) throw new Refusal(422, 'Nothing to repeat');
    return text.repeat(times ?? 1);
  },
});
const nameOf = defineMethod({
  type: 'User',
  name: 'nameOf',
  run: ({ self, data }) => data.get<string>(self, 'name'),
});

const options: ServerOptions = {
  database: 'library.db',
  adminPassword: 'a secret',
  methods: [repeat, nameOf],
};
const server: Server = await createServer(options);
const app = Fastify();
await app.register(server.plugin, { prefix: '/data' });
app.addHook('onClose', () => server.close());
const url = await app.listen({ host: '127.0.0.1', port: 0 });
const response = await fetch(`${url}/data/structr/rest/repeat`, {
  method: 'POST',
  headers: { 'x-user': 'admin', 'x-password': 'a secret' },
  body: JSON.stringify({ text: 'ab', times: 2 }),
});
console.log(((await response.json()) as { result: string }).result);
await app.close();

export function whatDoesNotCompile(): void {
  // @ts-expect-error There is no such limit.
  void createServer({ limits: { maxCats: 1 } });
  // @ts-expect-error A global method has no object.
  defineMethod({ name: 'a', run: ({ self }) => self.id });
  // @ts-expect-error A number is no text.
  defineMethod({ name: 'b', parameters: { n: 'Integer' }, run: ({ args }) => args.n?.length });
}
