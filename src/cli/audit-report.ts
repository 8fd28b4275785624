import type { Audit, Reach } from '../engine/explain/audit';

export function auditReport({ audiences, findings }: Audit): string {
  const sections = audiences.map(({ audience, reaches }, index) => [
    index < 2 ? `${audience} reach:` : `${audience} also reaches:`,
    ...(reaches.length > 0 ? reaches.flatMap(reachLines) : ['  nothing']),
  ]);
  const doubts = findings.map(({ subject, id, text }) => `  ${subject} (${id}) ${text}`);
  return [...sections, findings.length > 0 ? ['Doubtful:', ...doubts] : ['Nothing is doubtful.']]
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

function reachLines({ signature, verbs, singleOnly, shows }: Reach): string[] {
  const listed = verbs.map((verb) => (singleOnly.includes(verb) ? `${verb} (by id)` : verb));
  return [
    `  ${signature}: ${listed.join(', ')}`,
    ...Object.entries(shows).map(([type, names]) => `      shows ${type}: ${names.join(', ')}`),
  ];
}
