import { InputType } from 'type-graphql';
import {
  type AttributeKindName,
  CARDINALITIES,
  type Cardinality,
  type Cascade,
  CASCADES,
  COMPUTED_KINDS,
  type Direction,
  DIRECTIONS,
  PROPAGATION_MODES,
  type PropagationMode,
} from '../model/definition';
import { KIND_NAMES } from '../model/kinds';
import { type Permission, PERMISSIONS } from '../model/permissions';
import {
  Choice,
  ChoiceList,
  choicesOf,
  Flag,
  Id,
  InputList,
  Text,
  TextList,
  TypeReference,
} from './input-fields';
import { NestedSchemaMethodInput } from './method-inputs';

export const KIND_CHOICES = choicesOf('SchemaAttributeKind', [...KIND_NAMES, ...COMPUTED_KINDS]);
export const CARDINALITY_CHOICES = choicesOf('SchemaCardinality', CARDINALITIES);
export const DIRECTION_CHOICES = choicesOf('SchemaDirection', DIRECTIONS);
export const CASCADE_CHOICES = choicesOf('SchemaCascade', CASCADES);
export const MODE_CHOICES = choicesOf('SchemaPropagationMode', PROPAGATION_MODES);
export const PERMISSION_CHOICES = choicesOf('Permission', PERMISSIONS, permissionLabel);

export function permissionLabel(permission: string): string {
  return permission.replace(/[A-Z]/, '_$&').toUpperCase();
}

@InputType()
abstract class SchemaAttributeOptions {
  @Text('nullable', 'A regular expression, an interval, a date pattern or the values of an Enum.') format?:
    string | null;
  @Text('nullable') defaultValue?: string | null;
  @Flag() notNull?: boolean;
  @Flag() unique?: boolean;
  @Flag("Part of the type's one compound unique key.") compound?: boolean;
  @Flag() indexed?: boolean;
  @Flag('Only admins may set it.') readOnly?: boolean;
  @Text('nullable', 'For a Function attribute.') readFunction?: string | null;
  @Text('nullable', 'For a Function attribute. It gets `value`.') writeFunction?: string | null;
  @Text('nullable', 'For a Function attribute: boolean, string, int, long, double or date.') typeHint?:
    string | null;
  @Text('nullable') dbName?: string | null;
  @Text('nullable') contentType?: string | null;
  @Text('nullable') description?: string | null;
}

@InputType()
class NestedSchemaAttributeInput extends SchemaAttributeOptions {
  @Id('nullable') id?: string | null;
  @Text('required') name!: string;
  @Choice(KIND_CHOICES, 'required') kind!: AttributeKindName;
}

@InputType()
export class CreateSchemaAttributeInput extends NestedSchemaAttributeInput {
  @TypeReference('required') schemaType!: string;
}

@InputType()
export class UpdateSchemaAttributeInput extends SchemaAttributeOptions {
  @TypeReference('optional') schemaType?: string;
  @Text('optional') name?: string;
  @Choice(KIND_CHOICES, 'optional') kind?: AttributeKindName;
}

@InputType()
abstract class SchemaViewOptions {
  @TextList('optional', 'Attribute names, in output order.') attributes?: readonly string[];
  @Text('nullable', '`alphabetic`, or a comma list of the attributes that come first.') sortOrder?:
    string | null;
}

@InputType()
class NestedSchemaViewInput extends SchemaViewOptions {
  @Id('nullable') id?: string | null;
  @Text('required') name!: string;
}

@InputType()
export class CreateSchemaViewInput extends NestedSchemaViewInput {
  @TypeReference('required') schemaType!: string;
}

@InputType()
export class UpdateSchemaViewInput extends SchemaViewOptions {
  @TypeReference('optional') schemaType?: string;
  @Text('optional') name?: string;
}

@InputType()
abstract class SchemaTypeOptions {
  @TypeReference('nullable') parent?: string | null;
  @Flag() isAbstract?: boolean;
  @Text('nullable') description?: string | null;
  @Flag('Makes every object of the type readable for everyone.') defaultVisibleToPublic?: boolean;
  @Flag('Makes every object of the type readable for signed-in users.') defaultVisibleToAuth?: boolean;
}

@InputType()
export class CreateSchemaTypeInput extends SchemaTypeOptions {
  @Id('nullable') id?: string | null;
  @Text('required') name!: string;
  @InputList(() => [NestedSchemaAttributeInput]) attributes?: NestedSchemaAttributeInput[];
  @InputList(() => [NestedSchemaViewInput]) views?: NestedSchemaViewInput[];
  @InputList(() => [NestedSchemaMethodInput]) methods?: NestedSchemaMethodInput[];
}

@InputType()
export class UpdateSchemaTypeInput extends SchemaTypeOptions {
  @Text('optional') name?: string;
}

@InputType()
abstract class SchemaRelationshipOptions {
  @Choice(CASCADE_CHOICES, 'optional', 'Whose deletion takes the other end along.') cascadingDelete?: Cascade;
  @Choice(CASCADE_CHOICES, 'optional', 'Whose input may create the other end.') autocreation?: Cascade;
  @Choice(DIRECTION_CHOICES, 'optional', 'Which way rights flow.') permissionPropagation?: Direction;
  @Choice(MODE_CHOICES, 'optional') readPropagation?: PropagationMode;
  @Choice(MODE_CHOICES, 'optional') writePropagation?: PropagationMode;
  @Choice(MODE_CHOICES, 'optional') deletePropagation?: PropagationMode;
  @Choice(MODE_CHOICES, 'optional') accessControlPropagation?: PropagationMode;
  @TextList('optional', 'Kept from whoever can read an object only through such links.')
  hiddenAttributes?: readonly string[];
  @Choice(CARDINALITY_CHOICES, 'optional', 'Sources, then targets. The default is MANY_TO_MANY.')
  cardinality?: Cardinality;
  @Text('nullable', 'The attribute on the target type that holds the source.') sourceName?: string | null;
  @Text('nullable', 'The attribute on the source type that holds the target.') targetName?: string | null;
}

@InputType()
export class CreateSchemaRelationshipInput extends SchemaRelationshipOptions {
  @Id('nullable') id?: string | null;
  @TypeReference('required') source!: string;
  @TypeReference('required') target!: string;
  @Text('required', 'Such as HAS.') relationshipType!: string;
}

@InputType()
export class UpdateSchemaRelationshipInput extends SchemaRelationshipOptions {
  @TypeReference('optional') source?: string;
  @TypeReference('optional') target?: string;
  @Text('optional') relationshipType?: string;
}

@InputType()
export class CreateSchemaGrantInput {
  @Id('nullable') id?: string | null;
  @TypeReference('required') schemaType!: string;
  @Id('required', 'A user or group.') principal!: string;
  @ChoiceList(PERMISSION_CHOICES, 'required') permissions!: Permission[];
}

@InputType()
export class UpdateSchemaGrantInput {
  @TypeReference('optional') schemaType?: string;
  @Id('optional') principal?: string;
  @ChoiceList(PERMISSION_CHOICES, 'optional') permissions?: Permission[];
}

@InputType()
export class UpdateSchemaSettingsInput {
  @Flag('Follows Structr in dates, unknown input keys and REST filters.') structrCompatibility?: boolean;
}
