import { InputType } from 'type-graphql';
import { METHOD_VERBS, type MethodDefinition } from '../model/definition';
import { Choice, choicesOf, Flag, Id, InputList, Text, TextList, TypeReference } from './input-fields';

export const VERB_CHOICES = choicesOf('SchemaMethodVerb', METHOD_VERBS);

@InputType()
export class SchemaMethodParameterInput {
  @Text('required') name!: string;
  @Text(
    'nullable',
    'String, Integer, Long, Double, Boolean, Date, or one of them with []. Anything else takes any JSON.',
  )
  parameterType?: string | null;
  @Text('nullable') description?: string | null;
  @Text('nullable') exampleValue?: string | null;
}

@InputType()
abstract class SchemaMethodOptions {
  @Text('optional', 'JavaScript in braces, or StructrScript.') source?: string;
  @Flag() isStatic?: boolean;
  @Flag('Only scripts can call it.') isPrivate?: boolean;
  @Choice(VERB_CHOICES, 'optional', 'The verb for REST and for the grant. The default is POST.')
  httpVerb?: MethodDefinition['httpVerb'];
  @Flag('REST answers without the envelope.') returnRawResult?: boolean;
  @InputList(() => [SchemaMethodParameterInput]) parameters?: SchemaMethodParameterInput[];
  @Text('nullable') summary?: string | null;
  @Text('nullable') description?: string | null;
  @TextList('optional') tags?: readonly string[];
}

@InputType()
export class NestedSchemaMethodInput extends SchemaMethodOptions {
  @Id('nullable') id?: string | null;
  @Text('required') name!: string;
}

@InputType()
export class CreateSchemaMethodInput extends NestedSchemaMethodInput {
  @TypeReference('nullable') schemaType?: string | null;
}

@InputType()
export class UpdateSchemaMethodInput extends SchemaMethodOptions {
  @TypeReference('nullable') schemaType?: string | null;
  @Text('optional') name?: string;
}
