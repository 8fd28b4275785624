import {
  Background,
  Controls,
  MiniMap,
  type OnNodesChange,
  Panel,
  ReactFlow,
  useReactFlow,
  useViewport,
} from '@xyflow/react';
import '@xyflow/react/dist/style.css';
import { KeyRound, WandSparkles } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import { useLocation } from 'wouter';
import { rest } from '../../api/client';
import { type Positions, queryClient } from '../../api/queries';
import { useSchema } from '../../api/schema';
import { showsBuiltInTypes } from '../../state/settings';
import { useStore } from '../../state/store';
import { withQuery } from '../../state/url';
import { useAction } from '../../ui/action';
import { Button } from '../../ui/button';
import { Combobox, completionsOf } from '../../ui/combobox';
import { confirm } from '../../ui/confirm';
import { Checkbox } from '../../ui/inputs';
import { toast } from '../../ui/toast';
import './diagram.css';
import { graphOf, type SchemaEdge, type TypeNode } from './graph';
import { SchemaLine } from './schema-line';
import { spotlight } from './spotlight';
import { TypeBox } from './type-box';

const NODE_TYPES = { type: TypeBox };
const EDGE_TYPES = { schema: SchemaLine };
const FIT = { maxZoom: 1.1, padding: { top: '70px', bottom: '60px', x: '50px' } } as const;
// From this many types on, it takes help to follow a line.
const CROWDED = 15;

export function Diagram({ saved }: { saved: Positions }): ReactNode {
  const schema = useSchema();
  const withBuiltIn = useStore(showsBuiltInTypes);
  const [, navigate] = useLocation();
  const flow = useReactFlow<TypeNode, SchemaEdge>();
  const action = useAction('toast');
  const graph = useMemo(() => graphOf(schema, withBuiltIn, saved), [schema, withBuiltIn, saved]);
  const [state, setState] = useState({ graph, nodes: graph.nodes });
  if (state.graph !== graph) {
    // A node keeps what React Flow has found out about it, such as whether it is selected.
    const known = new Map(state.nodes.map((node) => [node.id, node]));
    setState({ graph, nodes: graph.nodes.map((node) => ({ ...known.get(node.id), ...node })) });
  }
  const isCrowded = graph.nodes.length >= CROWDED;
  const shape = `${graph.nodes.length} ${Object.keys(saved).length === 0 ? graph.edges.length : ''}`;
  const fitted = useRef(shape);
  useEffect(() => {
    if (fitted.current !== shape) void flow.fitView(FIT);
    fitted.current = shape;
  }, [flow, shape]);
  useEffect(() => () => spotlight.set(undefined), []);

  const saving = useRef<number>(undefined);
  const onNodesChange: OnNodesChange<TypeNode> = (changes) => {
    setState((earlier) => ({ ...earlier, nodes: changes.applyTo(earlier.nodes) }));
    const moves = changes.getByType('position');
    if (moves.length > 0) clearTimeout(saving.current);
    if (moves.some(({ dragging }) => !dragging)) saving.current = window.setTimeout(savePositions, 100);
  };

  // All are saved, or the others would be laid out anew around the one that moved.
  function savePositions(): void {
    const positions = Object.fromEntries(flow.getNodes().map(({ id, position }) => [id, position]));
    fitted.current = `${graph.nodes.length} `;
    queryClient.setQueryData(['diagram'], { ...saved, ...positions });
    rest('PATCH', '/_admin/diagram', positions).catch((error: Error) =>
      toast(`The positions were not saved: ${error.message}`, true),
    );
  }

  async function arrange(): Promise<void> {
    if (Object.keys(saved).length === 0) return void (await flow.fitView({ ...FIT, duration: 200 }));
    await confirm({
      title: 'Lay out the diagram anew?',
      body: 'The saved positions will be dropped, for all admins.',
      action: 'Lay out',
    });
    await rest('DELETE', '/_admin/diagram');
    queryClient.setQueryData(['diagram'], {});
  }

  function light(id: string): string[] {
    const near = graph.edges.filter(({ source, target }) => source === id || target === id);
    const ids = [id, ...near.flatMap((edge) => [edge.id, edge.source, edge.target])];
    if (isCrowded) spotlight.set(new Set(ids));
    return ids;
  }

  const nameOf = (id: string | undefined): string | undefined =>
    schema.types.find((type) => type.id === id)?.name;
  return (
    <div className="diagram card">
      <ReactFlow
        nodes={state.nodes}
        edges={graph.edges}
        nodeTypes={NODE_TYPES}
        edgeTypes={EDGE_TYPES}
        onNodesChange={onNodesChange}
        onNodeClick={({ shiftKey, ctrlKey, metaKey }, { data }) => {
          if (!shiftKey && !ctrlKey && !metaKey) navigate(`/schema/types/${data.type.name}`);
        }}
        onEdgeClick={(_event, { id, data }) =>
          data?.relationship?.isBuiltIn === false && navigate(`/schema/relationships/${id}`)
        }
        onKeyDown={(event) => {
          const name = nameOf((event.target as HTMLElement).dataset.id);
          if (event.key !== 'Enter' || !name) return;
          event.preventDefault();
          navigate(`/schema/types/${name}`);
        }}
        onNodeMouseEnter={({ buttons }, { id }) => buttons === 0 && light(id)}
        onNodeMouseLeave={() => spotlight.set(undefined)}
        onPaneClick={() => spotlight.set(undefined)}
        onConnect={({ source, target }) =>
          navigate(withQuery('/schema/new-relationship', { source: nameOf(source), target: nameOf(target) }))
        }
        connectOnClick={false}
        edgesFocusable={false}
        deleteKeyCode={null}
        nodeDragThreshold={3}
        minZoom={0.05}
        maxZoom={1.6}
        fitView
        fitViewOptions={FIT}
      >
        <Distance />
        <Panel position="top-left" className="row">
          <Finder
            nodes={graph.nodes}
            onPick={(id) => {
              light(id);
              void flow.fitView({ nodes: [{ id }], maxZoom: 0.8, duration: 300 });
            }}
          />
          <Button icon={WandSparkles} onClick={() => action.run(arrange)}>
            Lay out
          </Button>
          <div className="button">
            <Checkbox value={withBuiltIn} onChange={showsBuiltInTypes.set}>
              Built-in types
            </Checkbox>
          </div>
        </Panel>
        <Panel position="bottom-center" className="legend">
          <span className="passes-rights">
            <KeyRound size={12} /> passes rights
          </span>
          <span className="inherits">extends</span>
          <span>Drag a dot onto a type to relate them</span>
        </Panel>
        <Controls showInteractive={false} fitViewOptions={FIT} />
        {isCrowded && <MiniMap pannable zoomable width={160} height={110} />}
      </ReactFlow>
    </div>
  );
}

/** From afar, the style sheet shows only the names of the types, and larger. */
function Distance(): ReactNode {
  const { zoom } = useViewport();
  return zoom < 0.45 ? <span className="is-far" hidden /> : <Background gap={20} />;
}

function Finder({ nodes, onPick }: { nodes: readonly TypeNode[]; onPick: (id: string) => void }): ReactNode {
  const [text, setText] = useState('');
  const items = nodes.map(({ id, data }) => ({ key: id, label: data.type.name }));
  return (
    <div className="search plain">
      <Combobox
        label="Find a type"
        placeholder="Find a type"
        whenEmpty="No such type in the diagram"
        text={text}
        onType={setText}
        items={completionsOf(items, text)}
        onPick={({ key }) => {
          setText('');
          onPick(key);
        }}
      />
    </div>
  );
}
