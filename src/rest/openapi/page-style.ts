export const PAGE_STYLE = `
:root { color-scheme: light dark; --line: #8884; --soft: #8881; --faint: light-dark(#555, #aaa); }
body { margin: 0; display: grid; grid-template-columns: 16rem minmax(0, 64rem); font: 15px/1.5 system-ui, sans-serif; }
nav { position: sticky; top: 0; box-sizing: border-box; height: 100vh; overflow: auto; padding: 1.5rem 1rem; background: var(--soft); }
nav a { display: block; padding: 0.1rem 0; overflow-wrap: anywhere; }
main { padding: 0.5rem 2rem 4rem; }
a { color: light-dark(#0b57b8, #8ab8ff); text-decoration: none; }
a:hover { text-decoration: underline; }
h2 { margin-top: 2.5rem; }
h3, h4 { margin: 1.25rem 0 0.25rem; }
code, h3 { font-family: ui-monospace, monospace; font-size: 0.92em; overflow-wrap: anywhere; }
details { margin: 0.4rem 0; border: 1px solid var(--line); border-radius: 6px; }
details > div { padding: 0 1rem 1rem; overflow-x: auto; }
summary { padding: 0.45rem 0.75rem; cursor: pointer; }
summary b { display: inline-block; width: 5em; font-size: 0.85em; }
small { color: var(--faint); font-size: 0.92em; }
summary small { margin-left: 0.75em; }
.get { color: light-dark(#0b57b8, #8ab8ff); }
.post { color: light-dark(#11692e, #6fd68f); }
.put, .patch { color: light-dark(#8a5200, #f0b95c); }
.delete { color: light-dark(#b3261e, #ff9088); }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 0.25rem 1rem 0.25rem 0; border-top: 1px solid var(--line); text-align: left; vertical-align: top; }
th { width: 14rem; font-weight: normal; }
:target { outline: 2px solid var(--line); outline-offset: 4px; }
@media (max-width: 50rem) {
  body { display: block; }
  nav { position: static; height: auto; columns: 2; }
  main { padding: 0.5rem 1rem; }
  th { width: auto; }
}`;
