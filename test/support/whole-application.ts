import { imported, OWN_CONF } from './folders';
import { numbered } from './server';

export const PHOTO = Buffer.from(numbered(300_000, (index) => index % 251));

/** Uses each thing that an export holds. */
export async function buildApplication(target, folder) {
  const { admin } = target;
  const kinds = {
    text: 'String',
    big: 'Long',
    ratio: 'Double',
    days: 'DateArray',
    longs: 'LongArray',
    secret: 'Encrypted',
    pin: 'Password',
  };
  await target.defineType(
    'Project',
    {
      ...kinds,
      code: { propertyType: 'String', unique: true, format: '[A-Z]+', description: 'Short.' },
      rank: { propertyType: 'Integer', format: ']0,9]', defaultValue: '1', notNull: true },
      due: { propertyType: 'Date', format: 'dd.MM.yyyy' },
      tags: { propertyType: 'EnumArray', format: 'a, b' },
      loud: { propertyType: 'Function', readFunction: 'upper(this.name)', typeHint: 'string' },
    },
    {
      views: { brief: 'code, name' },
      methods: {
        onCreate: "{ $.this.text = ($.this.text ?? '') + '!'; }",
        close: {
          source: 'args.why',
          httpVerb: 'PUT',
          parameters: [{ name: 'why', parameterType: 'String' }, { name: 'at' }],
        },
      },
    },
  );
  await target.defineType('Task');
  await target.defineType('Bug', {}, { inheritedTraits: ['Task'] });
  await target.defineType('Member', { nick: 'String' }, { inheritedTraits: ['User'] });
  await target.relate('Project.tasks', '1:*', 'Task.project', {
    cascadingDeleteFlag: 1,
    autocreationFlag: 1,
    permissionPropagation: 'Out',
    readPropagation: 'Add',
    propertyMask: 'name',
  });
  await target.relate('Project.photo', '*:1', 'File.projects');
  await admin.create('SchemaProperty', [
    {
      schemaNode: { name: 'Project' },
      name: 'taskNames',
      propertyType: 'Notion',
      format: 'tasks, name, true',
    },
    { schemaNode: { name: 'Project' }, name: 'taskCount', propertyType: 'Count', format: 'tasks' },
    { schemaNode: { name: 'Task' }, name: 'projectId', propertyType: 'IdNotion', format: 'project' },
  ]);
  await admin.create('SchemaMethod', { name: 'ping', source: "'pöng'" });

  const ann = await admin.create('Member', { name: 'ann', password: 'ann secret', nick: 'A' });
  const team = await admin.create('Group', { name: 'Team', members: [ann] });
  await admin.share(
    'ResourceAccess',
    await target.grant('Project', 1, { visibleToPublicUsers: false }),
    team,
    ['read'],
  );
  await target.grant('File/Content', 1);
  await admin.create('SchemaGrant', { schemaNode: { name: 'Bug' }, principal: team, allowWrite: true });
  await admin.create('Localization', { name: 'yes', locale: 'de', localizedName: 'ja' });
  await admin.create('MailTemplate', [
    { name: '../up', locale: 'en', text: '\ufeffOne' },
    { name: '../UP', locale: 'en', text: '' },
  ]);
  await imported(
    target,
    folder({
      ...OWN_CONF,
      'files/site/css/a.css': 'p {}',
      'files/home/photo.bin': PHOTO,
      'files.json': {
        '/site': { includeInFrontendExport: true },
        '/home/photo.bin': { includeInFrontendExport: false, grantees: [{ name: 'ann', allowed: 'read' }] },
      },
    }),
  );
  const [{ id: photo }] = await admin.read('/File?name=photo.bin');
  const values = {
    text: 'ä\n"',
    big: '9223372036854775807',
    ratio: 0.1,
    days: ['2024-03-01T00:00:00.001Z'],
    longs: [1, '-9007199254740993'],
    secret: 'hush',
    pin: '1234',
  };
  const project = await admin.create('Project', {
    ...values,
    name: 'P',
    code: 'A',
    tags: ['b'],
    photo,
    tasks: [{ name: 'T' }, { name: 'B', type: 'Bug' }],
  });
  await admin.share('Project', project, team, ['read', 'write']);
  await admin.share('Project', await admin.create('Project', { name: 'Q', owner: ann }), team, []);
  return { project, photo };
}
