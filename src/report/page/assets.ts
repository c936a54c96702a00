// The page's only style and script. They are constants, so its content security policy can name them by hash.

export const STYLE = `
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1a2130; --soft: #596377; --line: #dde1e8;
  --accent: #2856d6; --error: #b4232a; --warning: #8a5a00; --hint: #0d6b80; --get: #16713f; --tint: #eef2fb; }
@media (prefers-color-scheme: dark) { :root { --page: #11151c; --card: #1a202a; --ink: #e5e9f0; --soft: #9aa5b8;
  --line: #2d3644; --accent: #8fb0ff; --error: #ff9398; --warning: #f0c063; --hint: #72cfe3; --get: #6fd79c; --tint: #222b3a; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; max-width: 72rem; padding: 1.5rem; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
header { display: flex; flex-wrap: wrap; gap: 0 1rem; align-items: baseline; }
h1 { margin: 0; font-size: 1.4rem; }
h2 { margin: 1.5rem 0 .5rem; font-size: 1rem; }
h3 { margin: .75rem 0 .25rem; color: var(--soft); font-size: .75rem; letter-spacing: .04em; text-transform: uppercase; }
p { margin: .25rem 0; }
code, .path, .method, .place { font-family: ui-monospace, Menlo, Consolas, monospace; font-size: .875rem; overflow-wrap: anywhere; }
.soft, .place { color: var(--soft); }
.place { font-size: .8rem; }
.card { border: 1px solid var(--line); border-radius: .5rem; background: var(--card); }
.controls { display: flex; flex-wrap: wrap; gap: .5rem; align-items: center; margin-bottom: .5rem; }
input, select, button { padding: .45rem .7rem; border: 1px solid var(--line); border-radius: .4rem; background: var(--card); color: inherit; font: inherit; }
input[type=search], input[type=text] { flex: 1 1 14rem; }
button { border-color: var(--accent); background: var(--accent); color: var(--card); font-weight: 600; cursor: pointer; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
#answer, #general { padding: .5rem 1rem .75rem; }
details { border-top: 1px solid var(--line); }
summary, .columns { display: grid; grid-template-columns: 1rem 4rem minmax(0, 3fr) minmax(0, 1.6fr) minmax(0, 1.6fr) 5.5rem; gap: .5rem; align-items: baseline; padding: .45rem .75rem; }
.columns { color: var(--soft); font-size: .75rem; letter-spacing: .04em; text-transform: uppercase; }
summary { cursor: pointer; }
summary::before { content: '›'; color: var(--soft); }
details[open] summary::before { content: '⌄'; }
summary:hover, details[open] summary { background: var(--tint); }
.body { padding: 0 1rem .75rem 2.25rem; }
.method { color: var(--accent); font-weight: 700; }
.method.GET { color: var(--get); }
.method.DELETE { color: var(--error); }
.badge { font-size: .8rem; font-weight: 600; text-align: right; }
.error { --level: var(--error); } .warning { --level: var(--warning); } .hint { --level: var(--hint); }
.badge, .finding strong { color: var(--level); }
.finding { margin: .6rem 0; padding-left: .75rem; border-left: 3px solid var(--level); }
.source { margin: .35rem 0; padding: .35rem .6rem; border-radius: .3rem; background: var(--tint); font-size: .8rem; white-space: pre-wrap; overflow-wrap: anywhere; }
mark { background: none; color: var(--level); font-weight: 700; }
a.place:hover { color: var(--accent); }
.unread { margin: 0; font-size: .8rem; }
#general details { border: 0; }
#general summary { display: flex; padding-left: 0; }
ol, ul { margin: 0; padding-left: 1.4rem; }
#none { padding: .75rem 1rem; }
@media (max-width: 44rem) { summary { grid-template-columns: 1rem 4rem minmax(0, 1fr) auto; } summary .soft, .columns { display: none; } }
`;

export const SCRIPT = `
const filter = document.getElementById('filter');
const flagged = document.getElementById('flagged');
const routes = [...document.querySelectorAll('#routes details')];
function update() {
  const words = filter.value.toLowerCase().split(/\\s+/);
  for (const route of routes) {
    const parts = [...route.querySelectorAll('summary, ol code')];
    const text = parts.map((part) => part.textContent).join(' ').toLowerCase();
    route.hidden = !words.every((word) => text.includes(word)) || (flagged.checked && !route.querySelector('.finding'));
  }
  const shown = routes.filter((route) => !route.hidden).length;
  document.getElementById('shown').textContent = shown + ' of ' + routes.length;
  document.getElementById('none').hidden = shown > 0;
}
filter.addEventListener('input', update);
flagged.addEventListener('change', update);
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target.matches('input[type=text], input[type=search], select')) return;
  event.preventDefault();
  filter.focus();
});
update();
`;
