'use strict';
// Builds the page from the embedded report. The user's text only ever becomes text nodes.
const report = JSON.parse(document.getElementById('data').textContent);
const byId = (id) => document.getElementById(id);

const SCHEDULE_ROWS = 400;  // A longer schedule is shown a window at a time.
const GRID_SIDE = 24;       // A longer axis keeps its start and its end.

function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) node.append(child);
  return node;
}

function inThreadColour(node, thread) {
  node.classList.add('thread');
  node.style.setProperty('--hue', (215 + thread * 137) % 360);
  return node;
}

// Returns a function from a place to its row, if it has one.
function showSources() {
  const rows = new Map();
  for (const {path, lines} of report.sources.filter((source) => source.lines.length)) {
    rows.set(path, lines.map((text, index) =>
      make('tr', {}, make('td', {className: 'number'}, index + 1), make('td', {}, text))));
    byId('source').append(make('div', {}, make('h2', {}, path), make('table', {}, rows.get(path))));
  }
  return (place) => rows.get(place.file)?.[place.line - 1];
}

const rowAt = showSources();
const nameOf = (place) => (place.line ? `${place.file}:${place.line}` : '');

function tagLine(place, text, className = '') {
  const cell = rowAt(place)?.lastChild;
  if (!cell) return null;
  const twin = [...cell.children].find((tag) => tag.textContent === text);
  return twin ?? cell.appendChild(make('span', {className: `tag ${className}`}, text));
}

function showHeader() {
  const finding = report.violation ?? report;
  document.body.className = report.verdict;
  document.title = `${report.verdict.toUpperCase()} - druba-cc`;
  byId('verdict').textContent = report.verdict.toUpperCase();
  byId('headline').textContent = (finding.line ? `${nameOf(finding)}: ` : '') + report.headline;
  for (const note of [finding.notes, finding.fixes, report.proof?.weaken?.orders].flatMap((each) => each ?? [])) {
    byId('notes').append(make('li', {}, (note.line ? `${nameOf(note)}: ` : '') + note.text));
  }
  rowAt(finding)?.classList.add('failing');
  rowAt(finding)?.scrollIntoView({block: 'center'});
}

// The schedule with a column for each thread, and a cursor that the source and the values follow.
class Stepper {
  constructor({trace, threads}) {
    this.trace = trace;
    this.threadName = (thread) => threads[thread] ?? `thread#${thread}`;
    this.columns = [...new Set(trace.map((event) => event.thread))].sort((a, b) => a - b);
    this.marks = [];
    this.addControls();
    this.go(trace.length - 1);
  }

  addControls() {
    const moves = [
      ['First', ['Home'], () => 0],
      ['Back', ['ArrowUp', 'ArrowLeft', 'k'], () => this.cursor - 1],
      ['Next', ['ArrowDown', 'ArrowRight', 'j'], () => this.cursor + 1],
      ['Next switch', ['n'], () => this.nextSwitch()],
      ['Last', ['End'], () => this.trace.length - 1],
    ];
    const buttons = moves.map(([label, , target]) => make('button', {onclick: () => this.go(target())}, label));
    byId('detail').append(
      make('div', {id: 'controls'}, buttons, make('span', {id: 'position', ariaLive: 'polite'}),
           make('small', {}, 'Keys: arrows, Home, End, n')),
      make('div', {id: 'schedule'}), make('h2', {}, 'Values after this step'), make('div', {id: 'values'}));
    document.addEventListener('keydown', (event) => {
      const move = moves.find(([, keys]) => keys.includes(event.key));
      if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.go(move[2]());
    });
  }

  nextSwitch() {
    const {thread} = this.trace[this.cursor];
    const found = this.trace.findIndex((event, index) => index > this.cursor && event.thread !== thread);
    return found < 0 ? this.trace.length - 1 : found;
  }

  go(index) {
    this.cursor = Math.max(0, Math.min(index, this.trace.length - 1));
    byId('position').textContent = `step ${this.cursor + 1} of ${this.trace.length}`;
    this.showValues();
    this.showWindow();
    this.showPositions();
  }

  scheduleRow(event, index) {
    const source = rowAt(event)?.lastChild.firstChild?.textContent.trim() ?? '';
    const cells = this.columns.map((thread) => thread !== event.thread ? make('td') : inThreadColour(
      make('td', {title: nameOf(event)}, event.text, make('small', {}, event.line ? `${event.line}: ${source}` : '')),
      thread));
    return make('tr', {onclick: () => this.go(index)}, make('td', {className: 'number'}, index + 1), cells);
  }

  showWindow() {
    if (!this.rows?.[this.cursor - this.first]) {
      this.first = Math.max(0, Math.min(this.cursor - SCHEDULE_ROWS / 2, this.trace.length - SCHEDULE_ROWS));
      this.rows = this.trace.slice(this.first, this.first + SCHEDULE_ROWS)
        .map((event, offset) => this.scheduleRow(event, this.first + offset));
      const names = this.columns.map((thread) => inThreadColour(make('th', {}, this.threadName(thread)), thread));
      byId('schedule').replaceChildren(make('table', {},
        make('thead', {}, make('tr', {}, make('th'), names)), make('tbody', {}, this.rows)));
    }
  }

  // Marks the current step, and the line at which each thread last moved.
  showPositions() {
    for (const row of document.querySelectorAll('.current')) row.classList.remove('current');
    for (const mark of this.marks) mark.remove();
    const latest = new Map(this.trace.slice(0, this.cursor + 1).map((event) => [event.thread, event]));
    this.marks = [...latest].flatMap(([thread, event]) => {
      const mark = tagLine(event, this.threadName(thread));
      return mark ? [inThreadColour(mark, thread)] : [];
    });
    const step = this.rows[this.cursor - this.first];
    for (const row of [step, rowAt(this.trace[this.cursor])]) {
      row?.classList.add('current');
      row?.firstChild.scrollIntoView({block: 'center'});
    }
    step.querySelector('.thread').scrollIntoView({block: 'nearest', inline: 'nearest'});
  }

  showValues() {
    const values = new Map();
    for (const {changes} of this.trace.slice(0, this.cursor + 1)) {
      for (const {name, value} of changes) values.set(name, value);
    }
    const changed = new Set(this.trace[this.cursor].changes.map((change) => change.name));
    byId('values').replaceChildren(make('span', {style: 'display: contents'}, [...values].map(([name, value]) =>
      make('code', {className: changed.has(name) ? 'changed' : ''}, `${name} = ${value}`))));
  }
}

// The values along one side of the grid; null stands for those left out.
function axis(values) {
  const all = [...new Set(values)].sort((a, b) => a - b);
  return all.length <= GRID_SIDE ? all : [...all.slice(0, GRID_SIDE / 3), null, ...all.slice(-GRID_SIDE / 2)];
}

function showGrid(path) {
  const last = path.at(-1);
  const abstract = report.proof?.method === 'closure' && last.abstract_states > 0;
  const size = (point) => (abstract ? point.abstract_states : point.states);
  const plateau = report.proof?.plateau;
  const isOnPlateau = (point) => plateau && point.rounds >= plateau.rounds && point.delays >= plateau.delays;
  const indexAt = new Map(path.map((point, index) => [`${point.rounds},${point.delays}`, index]));
  const cell = (rounds, delays) => {
    const index = indexAt.get(`${rounds},${delays}`);
    if (index === undefined) return make('td');
    const point = path[index];
    const className = `visited ${isOnPlateau(point) ? 'plateau' : ''} ${point === last ? 'last' : ''}`;
    const title = `round ${rounds}, delay ${delays}: ${point.states} states, ${point.abstract_states} abstract`;
    return make('td', {className, title}, size(point) ? size(point).toLocaleString('en') : '·');
  };
  const delays = axis(path.map((point) => point.delays));
  const label = (letter, value) => make('th', {}, value === null ? '…' : `${letter}=${value}`);
  const rows = axis(path.map((point) => point.rounds))
    .map((rounds) => make('tr', {}, label('r', rounds), delays.map((delay) => cell(rounds, delay))));
  byId('detail').append(
    make('h2', {}, 'Rounds and delays'),
    make('p', {}, `The search's path, with the number of ${abstract ? 'abstract ' : ''}states at each pair of bounds.`,
         plateau ? ' In green, the plateau.' : ''),
    make('div', {id: 'grid'}, make('table', {}, make('tr', {}, make('th'), delays.map((d) => label('d', d))), rows)));
}

function showSummary() {
  byId('detail').append(make('dl', {}, report.facts.flatMap(({label, lines}) =>
    [make('dt', {}, label), make('dd', {}, lines.join('\n'))])));
  for (const {text, places} of report.observed) {
    for (const place of places) tagLine(place, `observes ${text}`);
  }
  for (const step of report.proof?.disrespectful ?? []) {
    const tag = tagLine(step, 'disrespectful', 'disrespectful');
    if (tag) tag.title += `${step.text}\n`;
  }
  for (const place of report.proof?.unreached ?? []) tagLine(place, 'never reached', 'unreached');
  document.querySelector('.tag')?.parentNode.previousSibling.scrollIntoView({block: 'center'});
  if (report.path.length) showGrid(report.path);
  if (report.proof?.states) {
    byId('detail').append(make('h2', {}, 'The abstract set'),
                          make('dl', {}, make('dd', {}, report.proof.states.join('\n'))));
  }
}

showHeader();
if (!report.violation) showSummary();
else if (report.violation.trace.length) new Stepper(report.violation);
