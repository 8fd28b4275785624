import { DATABASE_NAME, median, millisecondsOf, withServer } from './support';

const [ROUNDS, CREATES] = [15, 200];
const HOOKS = {
  JavaScript: '{ $.this.code = $.this.name.toUpperCase(); }',
  StructrScript: "set(this, 'code', upper(this.name))",
};

/** Returns a function that times one round of creates. It first makes sure that the hook does its work. */
async function creatorOf(server, type, onCreate?) {
  await server.defineType(type, { code: 'String' }, { methods: onCreate ? { onCreate } : {} });
  await server.grantAll(type, `${type}/_All`);
  const user = await server.user(`maker of ${type}`);
  const { code } = await user.read(`/${type}/${await user.create(type, { name: 'probe' })}/all`);
  if (code !== (onCreate ? 'PROBE' : null)) throw new Error(`${type} stored the code ${code}`);
  return () =>
    millisecondsOf(async () => {
      for (let index = 0; index < CREATES; index++) await user.create(type, { name: `item ${index}` });
    });
}

function report(subject, ratios) {
  const [middle, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((ratio) =>
    ratio.toFixed(2),
  );
  console.log(`${DATABASE_NAME}: ${subject}: ${middle} (${least} to ${most})`);
}

withServer((bare) =>
  withServer(async (scripted) => {
    const creators = {
      JavaScript: await creatorOf(scripted, 'InJavaScript', HOOKS.JavaScript),
      StructrScript: await creatorOf(scripted, 'InStructrScript', HOOKS.StructrScript),
      plain: await creatorOf(scripted, 'Plain'),
      // Both servers get as many requests, or the busier one would be the warmer one.
      first: await creatorOf(bare, 'First'),
      second: await creatorOf(bare, 'Second'),
      bare: await creatorOf(bare, 'Plain'),
    };
    const rounds = [];
    for (let round = -5; round < ROUNDS; round++) {
      const times = {};
      for (const [name, create] of Object.entries(creators)) times[name] = await create();
      if (round >= 0) rounds.push(times);
    }
    for (const language of Object.keys(HOOKS))
      report(
        `a ${language} hook over none`,
        rounds.map((times) => times[language] / times.plain),
      );
    report(
      'a type without hooks, beside types with hooks over a server without any',
      rounds.map((times) => times.plain / times.bare),
    );
    console.log(
      `A create without a hook takes ${(median(rounds.map(({ plain }) => plain)) / CREATES).toFixed(2)} ms`,
    );
  }),
);
