import { Handle, Position } from '@xyflow/react';
import type { ReactNode } from 'react';
import { kindLabel } from '../../api/schema';
import { rowsOf, type TypeNode } from './graph';
import { useLighting } from './spotlight';

export function TypeBox({ id, data: { type } }: Pick<TypeNode, 'id' | 'data'>): ReactNode {
  const { shown, more } = rowsOf(type);
  const note = type.isAbstract ? 'abstract' : type.isBuiltIn ? 'built in' : '';
  return (
    <div className={`type-box ${type.isBuiltIn ? 'built-in' : ''} ${useLighting(id)}`}>
      <header>
        <strong className="clip" title={type.name}>
          {/* From afar, a long name wraps between its words. */}
          {type.name.split(/(?<=[a-z])(?=[A-Z])/).map((word, index) => (
            <span key={index}>{word}</span>
          ))}
        </strong>
        <span className="note">{note}</span>
      </header>
      <ul>
        {shown.map((attribute) => (
          <li key={attribute.id}>
            <span className="clip">{attribute.name}</span>
            <span className="note">{kindLabel(attribute)}</span>
          </li>
        ))}
        {more > 0 && <li className="note">and {more} more</li>}
        {shown.length === 0 && <li className="note">No attributes of its own</li>}
      </ul>
      <Handle type="target" position={Position.Left} className="landing" isConnectableStart={false} />
      <Handle
        type="source"
        position={Position.Right}
        className="plug"
        title="Drag to a type to relate them"
      />
    </div>
  );
}
