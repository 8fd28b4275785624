import { confirm } from '../ui/confirm';
import { ApiError, graphql } from './client';
import { refreshWithSchema } from './queries';

type Part = 'Type' | 'Attribute' | 'View' | 'Relationship' | 'Method' | 'Grant';

/** Creates the part if it has no id yet. Resolves to its id, once the screen has the new schema. */
export async function savePart(part: Part, id: string | null | undefined, input: object): Promise<string> {
  const name = `Schema${part}`;
  const { saved } = await change<{ saved: { id: string } }>(
    id
      ? `mutation ($id: ID!, $input: Update${name}Input!, $allowDataLoss: Boolean) {
          saved: update${name}(id: $id, input: $input, allowDataLoss: $allowDataLoss) { id } }`
      : `mutation ($input: Create${name}Input!) { saved: create${name}(input: $input) { id } }`,
    { id, input },
  );
  return saved.id;
}

export async function deletePart(part: Part, id: string): Promise<void> {
  await change(
    `mutation ($id: ID!, $allowDataLoss: Boolean) { deleteSchema${part}(id: $id, allowDataLoss: $allowDataLoss) }`,
    { id },
  );
}

async function change<T>(mutation: string, variables: object): Promise<T> {
  const result = await graphql<T>(mutation, variables).catch(async (error: unknown) => {
    if (!(error instanceof ApiError) || !error.has('data_loss')) throw error;
    await confirm({
      title: 'This change would lose data',
      body: (
        <>
          <p>These would be deleted for good:</p>
          <ul className="losses">
            {error.problems.map(({ detail }) => (
              <li key={detail}>{detail}</li>
            ))}
          </ul>
        </>
      ),
      action: 'Change and lose the data',
    });
    return graphql<T>(mutation, { ...variables, allowDataLoss: true });
  });
  await refreshWithSchema();
  return result;
}
