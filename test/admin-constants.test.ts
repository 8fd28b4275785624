import { FLAGS } from '../src/access/grants';
import * as admin from '../src/admin/api/server-constants';
import { SchemaDraft } from '../src/management/schema-draft';
import { buildModel } from '../src/model/build-model';
import { EMPTY_DEFINITION } from '../src/model/built-in';
import { COMPUTED_KINDS, METHOD_VERBS, RELATIONSHIP_DEFAULTS } from '../src/model/definition';
import { KIND_NAMES } from '../src/model/kinds';
import { HOOK_NAMES, objectTypesOf } from '../src/model/model';
import { PERMISSIONS } from '../src/model/permissions';
import { BUILT_IN_VIEW_NAMES } from '../src/model/views';

const empty = buildModel(EMPTY_DEFINITION);

function builtInNames(isWanted) {
  const attributes = objectTypesOf(empty).flatMap((type) => [...type.attributes.values()]);
  return new Set(
    attributes.filter((one) => one.category === 'local' && isWanted(one)).map(({ name }) => name),
  );
}

function kindFor(typeHint) {
  const draft = new SchemaDraft(empty);
  draft.createAttribute({
    schemaType: 'User',
    name: 'hinted',
    kind: 'Function',
    readFunction: '1',
    typeHint,
  });
  return buildModel(draft.definition).user.attributes.get('hinted').kind.name;
}

describe("the admin application's copy agrees with the server", () => {
  test.each([
    ['RIGHTS', PERMISSIONS],
    ['GRANT_FLAGS', FLAGS],
    ['METHOD_VERBS', METHOD_VERBS],
    ['HOOK_NAMES', HOOK_NAMES],
    ['BUILT_IN_VIEW_NAMES', BUILT_IN_VIEW_NAMES],
    ['RELATIONSHIP_DEFAULTS', { ...RELATIONSHIP_DEFAULTS, cardinality: undefined }],
  ])('on %s', (name, original) => expect(admin[name]).toEqual(original));

  test('on the kinds', () => {
    const arrays = admin.LISTABLE_KINDS.map((kind) => `${kind}Array`);
    expect(new Set([...admin.KINDS, ...arrays])).toEqual(new Set([...KIND_NAMES, ...COMPUTED_KINDS]));
  });

  test('on the type hints', () => {
    const hints = Object.keys(admin.HINTED_KINDS);
    expect(Object.fromEntries(hints.map((hint) => [hint, kindFor(hint)]))).toEqual(admin.HINTED_KINDS);
    expect(() => kindFor('other')).toThrow(new RegExp(`must be one of ((${hints.join('|')})(, |$))+$`));
  });

  test('on the built-in attributes that take no input', () => {
    expect(new Set(admin.CONSTANT_ATTRIBUTES)).toEqual(
      builtInNames(({ source }) => source.from === 'constant'),
    );
    expect(new Set([...admin.SET_BY_SERVER, ...admin.CONSTANT_ATTRIBUTES])).toEqual(
      builtInNames(({ protection }) => protection === 'system' || protection === 'fixed'),
    );
  });
});
