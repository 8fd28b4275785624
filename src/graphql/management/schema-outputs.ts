import { Field, ID, ObjectType } from 'type-graphql';
import {
  CARDINALITY_CHOICES,
  CASCADE_CHOICES,
  DIRECTION_CHOICES,
  KIND_CHOICES,
  MODE_CHOICES,
  PERMISSION_CHOICES,
} from '../../management/inputs';
import { VERB_CHOICES } from '../../management/method-inputs';
import type {
  AttributeKindName,
  Cardinality,
  Cascade,
  Direction,
  PropagationMode,
} from '../../model/definition';
import type { Permission } from '../../model/permissions';

const optional = { nullable: true };

@ObjectType()
export class SchemaAttribute {
  @Field(() => ID) id!: string;
  @Field(() => String) name!: string;
  @Field(() => String) declaredBy!: string;
  @Field(() => Boolean) isBuiltIn!: boolean;
  @Field(() => KIND_CHOICES) kind!: AttributeKindName;
  @Field(() => String, optional) format!: string | null;
  @Field(() => String, optional) defaultValue!: string | null;
  @Field(() => Boolean) notNull!: boolean;
  @Field(() => Boolean) unique!: boolean;
  @Field(() => Boolean) compound!: boolean;
  @Field(() => Boolean) indexed!: boolean;
  @Field(() => Boolean) readOnly!: boolean;
  @Field(() => String, optional) readFunction!: string | null;
  @Field(() => String, optional) writeFunction!: string | null;
  @Field(() => String, optional) typeHint!: string | null;
  @Field(() => String, optional) dbName!: string | null;
  @Field(() => String, optional) contentType!: string | null;
  @Field(() => String, optional) description!: string | null;
}

@ObjectType()
export class SchemaRelationship {
  @Field(() => ID) id!: string;
  @Field(() => String, { description: 'Source, relationship type and target, such as ProjectHASTask.' })
  name!: string;
  @Field(() => Boolean) isBuiltIn!: boolean;
  @Field(() => String) source!: string;
  @Field(() => String) target!: string;
  @Field(() => String) relationshipType!: string;
  @Field(() => CARDINALITY_CHOICES) cardinality!: Cardinality;
  @Field(() => String) sourceName!: string;
  @Field(() => String) targetName!: string;
  @Field(() => CASCADE_CHOICES) cascadingDelete!: Cascade;
  @Field(() => CASCADE_CHOICES) autocreation!: Cascade;
  @Field(() => DIRECTION_CHOICES) permissionPropagation!: Direction;
  @Field(() => MODE_CHOICES) readPropagation!: PropagationMode;
  @Field(() => MODE_CHOICES) writePropagation!: PropagationMode;
  @Field(() => MODE_CHOICES) deletePropagation!: PropagationMode;
  @Field(() => MODE_CHOICES) accessControlPropagation!: PropagationMode;
  @Field(() => [String]) hiddenAttributes!: readonly string[];
}

@ObjectType({ description: 'One end of a relationship. Rename it through the relationship.' })
export class SchemaRemoteAttribute {
  @Field(() => String) name!: string;
  @Field(() => String) declaredBy!: string;
  @Field(() => String) relatedType!: string;
  @Field(() => Boolean) toMany!: boolean;
  @Field(() => Boolean, { description: "Whether the type is the relationship's source." })
  isOutgoing!: boolean;
  @Field(() => SchemaRelationship) relationship!: SchemaRelationship;
}

@ObjectType()
class SchemaInheritedAttribute {
  @Field(() => String) name!: string;
  @Field(() => String, { description: 'The type that it comes from. Node stands for what every object has.' })
  declaredBy!: string;
  @Field(() => SchemaAttribute, optional) local!: SchemaAttribute | null;
  @Field(() => SchemaRemoteAttribute, optional) remote!: SchemaRemoteAttribute | null;
}

@ObjectType()
export class SchemaView {
  @Field(() => ID, {
    ...optional,
    description: 'Null for a built-in or inherited view that the type leaves as it is.',
  })
  id!: string | null;
  @Field(() => String) name!: string;
  @Field(() => [String], { description: 'All that the view shows.' }) attributes!: readonly string[];
  @Field(() => [String], { description: 'What this type lists for the view.' })
  ownAttributes!: readonly string[];
  @Field(() => String, optional) sortOrder!: string | null;
}

@ObjectType({ description: 'Rights of a user or group on every object of a type.' })
export class SchemaGrant {
  @Field(() => ID) id!: string;
  @Field(() => String) schemaType!: string;
  @Field(() => ID) principal!: string;
  @Field(() => [PERMISSION_CHOICES]) permissions!: Permission[];
}

@ObjectType()
class SchemaMethodParameter {
  @Field(() => String) name!: string;
  @Field(() => String, optional) parameterType!: string | null;
  @Field(() => String, optional) description!: string | null;
  @Field(() => String, optional) exampleValue!: string | null;
}

@ObjectType()
export class SchemaMethod {
  @Field(() => ID) id!: string;
  @Field(() => String) name!: string;
  @Field(() => String, { ...optional, description: 'Null for a global method.' }) declaredBy!: string | null;
  @Field(() => String) source!: string;
  @Field(() => Boolean) isStatic!: boolean;
  @Field(() => Boolean) isPrivate!: boolean;
  @Field(() => VERB_CHOICES) httpVerb!: string;
  @Field(() => Boolean) returnRawResult!: boolean;
  @Field(() => [SchemaMethodParameter]) parameters!: readonly SchemaMethodParameter[];
  @Field(() => String, optional) summary!: string | null;
  @Field(() => String, optional) description!: string | null;
  @Field(() => [String]) tags!: readonly string[];
}

@ObjectType()
export class SchemaType {
  @Field(() => ID) id!: string;
  @Field(() => String) name!: string;
  @Field(() => String, optional) parent!: string | null;
  @Field(() => Boolean) isAbstract!: boolean;
  @Field(() => Boolean) isBuiltIn!: boolean;
  @Field(() => String, optional) description!: string | null;
  @Field(() => Boolean) defaultVisibleToPublic!: boolean;
  @Field(() => Boolean) defaultVisibleToAuth!: boolean;
  @Field(() => [SchemaAttribute]) localAttributes!: SchemaAttribute[];
  @Field(() => [SchemaRemoteAttribute]) remoteAttributes!: SchemaRemoteAttribute[];
  @Field(() => [SchemaInheritedAttribute]) inheritedAttributes!: SchemaInheritedAttribute[];
  @Field(() => [SchemaView]) views!: SchemaView[];
  @Field(() => [SchemaMethod], { description: 'Own and inherited methods and hooks.' })
  methods!: SchemaMethod[];
  @Field(() => [SchemaGrant]) grants!: SchemaGrant[];
}

@ObjectType()
export class SchemaSettings {
  @Field(() => Boolean) structrCompatibility!: boolean;
}
