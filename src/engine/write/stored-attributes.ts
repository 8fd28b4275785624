import { entryOf } from '../../model/collections';
import { type StoredAttribute, storedAttributesOf, type TypeModel } from '../../model/model';

const cache = new WeakMap<TypeModel, readonly StoredAttribute[]>();

/** A write asks for them several times for each object. */
export function cachedStoredAttributesOf(type: TypeModel): readonly StoredAttribute[] {
  return entryOf(cache, type, () => storedAttributesOf(type));
}
