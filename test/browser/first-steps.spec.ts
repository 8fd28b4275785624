import { button, dialog, expect, field, finish, go, link, pick, row, signIn, test } from './fixtures';

test('a new user gets from an empty server to a shared project', async ({ page, server, refusals }) => {
  const box = (name) => page.getByRole('group', { name, exact: true });

  await test.step('sign in', async () => {
    await page.goto(`${server.url}/admin`);
    await signIn(page);
    await expect(page.getByRole('heading', { name: 'Dashboard' })).toBeVisible();
    await expect(page.getByRole('region', { name: 'Server' })).toContainText('SQLite');
  });

  await test.step('create two types', async () => {
    await link(page, 'Create a type').click();
    await field(page, 'Name').fill('project');
    await button(page, 'Create').click();
    await expect(field(page, 'Name')).toHaveAccessibleDescription(/must start with an upper-case letter/);
    await field(page, 'Name').fill('Project');
    await button(page, 'Create').click();
    await finish(dialog(page, 'Project'), 'Close');

    await link(page, 'New type').click();
    await page.keyboard.type('Task\n');
    await button(dialog(page, 'Task'), 'Add attribute').click();
    const attribute = dialog(page, 'New attribute of Task');
    await field(attribute, 'Name').fill('cost');
    await field(attribute, 'Kind').selectOption('Integer');
    await finish(attribute, 'Save');
    await expect(row(page, 'cost')).toContainText('Integer');
    await page.keyboard.press('Escape');
  });

  await test.step('relate them by dragging', async () => {
    await box('Project').getByTitle('Drag to a type').hover();
    await page.mouse.down();
    const { x, y } = await box('Task').boundingBox();
    await page.mouse.move(x + 90, y + 40, { steps: 5 });
    await page.mouse.up();
    const relationship = dialog(page, 'New relationship');
    await expect(field(relationship, 'Target type')).toHaveValue('Task');
    await field(relationship, 'Relationship type').fill('HAS');
    await button(relationship, 'Help: Permission resolution').click();
    await expect(relationship.getByRole('note')).toContainText('Which way rights flow');
    await page.keyboard.press('Escape');
    await field(relationship, 'Permission resolution').selectOption('SOURCE_TO_TARGET');
    await field(relationship, 'Read').getByLabel('Keep').check();
    await pick(relationship, 'Hidden attributes', 'cost');
    await finish(relationship, 'Create');
    await expect(link(page, 'ProjectHASTask')).toHaveAttribute('title', 'Passes rights from Project to Task');
  });

  await test.step('add a view and a method', async () => {
    await box('Task').click();
    await page.getByRole('tab', { name: 'Views' }).click();
    await button(page, 'Add view').click();
    await field(page, 'View name').fill('info');
    await field(page, 'cost').check();
    await button(page, 'Save view').click();
    await expect(page.getByRole('navigation', { name: 'Views' })).toContainText('info');

    await page.getByRole('tab', { name: 'Methods' }).click();
    await button(page, 'Add method').click();
    await field(page, 'Method name').fill('total');
    await field(page, 'Source').fill('{ return 1 +; }');
    await button(page, 'Add parameter').click();
    await field(page, 'Name of parameter 1').fill('times');
    await field(page, 'Type of parameter 1').selectOption('Integer');
    await button(page, 'Save method').click();
    await expect(page.locator('.field', { has: field(page, 'Source') }).getByRole('alert')).toContainText(
      /line 1/i,
    );
    await field(page, 'Source').press('ControlOrMeta+a');
    await field(page, 'Source').press('Backspace');
    await field(page, 'Source').fill('{ return $.this.cost * $.args.times; }');
    await button(page, 'Save method').click();
    await expect(button(page, 'Run…')).toBeVisible();
    await finish(dialog(page, 'Task'), 'Close');
  });

  await test.step('create a user and two objects', async () => {
    await go(page, 'Users and groups');
    await button(page, 'New user').click();
    await field(page, 'name').fill('ann');
    await field(page, 'password').fill('änn secret');
    await finish(dialog(page, 'New User'), 'Create');

    await go(page, 'Data');
    await link(page, 'New object').click();
    await field(page, 'name').fill('Launch');
    await finish(dialog(page, 'New Project'), 'Create');
    await link(page, 'Task').click();
    await link(page, 'New object').click();
    await field(page, 'name').fill('Design');
    await field(page, 'cost').fill('21');
    await pick(page, 'project', 'Launch');
    await finish(dialog(page, 'New Task'), 'Create');
    await expect(row(page, 'Design')).toContainText('Launch');
  });

  await test.step('run the method', async () => {
    await link(page, 'Open in the schema').click();
    await page.getByRole('tab', { name: 'Methods' }).click();
    await button(page, 'Run…').click();
    const run = dialog(page, 'Run total');
    await field(run, 'Object').fill('Des');
    await expect(run.getByRole('option', { name: 'Design', selected: true })).toBeVisible();
    await page.keyboard.press('Enter');
    await field(run, 'times').fill('2');
    await button(run, 'Run').click();
    await expect(field(run, 'Result')).toContainText('"result": 42');
    await finish(run, 'Close');
    await finish(dialog(page, 'Task'), 'Close');
  });

  const response = page.getByRole('region', { name: 'Response' });
  async function send() {
    const answer = page.waitForResponse(/\/structr\/rest\/Task\/info/);
    await button(page, 'Send').click();
    expect(await (await answer).request().allHeaders()).not.toHaveProperty('cookie');
  }

  await test.step('be refused in the REST console', async () => {
    await go(page, 'REST');
    await pick(page, 'Path', '/Task/info');
    await send();
    await expect(response).toContainText('401 Unauthorized');
    await expect(field(response, 'Signature')).toHaveText('Task/_Info');
    await page.getByRole('radio', { name: 'User' }).check();
    await field(page, 'User name').fill('ann');
    await field(page, 'User password').fill('änn secret');
    await send();
    await expect(response).toContainText('The caller has no grant for GET Task/_Info');
    refusals.push('401 /Task/info', '401 /Task/info');
  });

  await test.step('add the grant from the denial, and succeed', async () => {
    await go(page, 'Denials');
    await button(row(page, 'ann'), 'Add grant…').click();
    await expect(field(page, 'Signature')).toHaveValue('Task/_Info');
    await finish(dialog(page, 'Add a grant'), 'Add grant');
    await expect(row(page, 'ann')).toContainText('Allowed now');
    await expect(row(page, 'Anonymous')).not.toContainText('Allowed now');

    await go(page, 'REST');
    await send();
    await expect(response).toContainText('200 OK');
    await expect(response).toContainText('"result": []');
    await expect(field(response, 'Signature')).toHaveText('Task/_Info');
  });

  await test.step('share the project', async () => {
    await go(page, 'Data');
    await button(page, 'Access to Launch').click();
    const access = dialog(page, 'Access to Launch');
    await pick(access, 'Add a user or group', 'ann');
    await expect(field(access, 'Read for ann')).toBeChecked();
    await finish(access, 'Done');

    await go(page, 'REST');
    await send();
    await expect(response).toContainText('"name": "Design"');
    await expect(response).not.toContainText('cost');
  });

  await test.step('see the explanation', async () => {
    await go(page, 'Why?');
    await pick(page, 'User', 'ann');
    await field(page, 'Type').selectOption('Task');
    await pick(page, 'Object', 'Design');
    const [read, write] = ['Read', 'Write'].map((name) => page.getByRole('region', { name }));
    await expect(read).toContainText('Allowed');
    await expect(read.getByRole('listitem')).toHaveText([/ann/, /access entry.*Launch/, /HAS.*Keep.*Design/]);
    await expect(write).toContainText('Denied');
    await expect(field(write, 'Breaks here')).toBeVisible();
    await expect(page.getByText('is hidden from this user')).toContainText('cost');

    await link(page, 'View Task as this user').click();
    await expect(page.getByText('They lack a grant for GET on Task.')).toBeVisible();
    await field(page, 'View').selectOption('info');
    await expect(row(page, 'Design')).toContainText('hidden');
  });
});
