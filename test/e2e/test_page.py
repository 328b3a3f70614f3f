"""The HTML report in headless Chromium."""
import json
import os
import re
from typing import Any
from urllib.parse import unquote

from harness import COUNTER, ERROR, SOURCE, VIOLATION, Case

CHROMIUM = [os.environ.get('CHROMIUM', 'chromium'), '--headless', '--disable-gpu', '--disable-quic', '--no-first-run',
            '--disable-background-networking', '--disable-component-update', '--disable-sync',
            '--host-resolver-rules=MAP * ~NOTFOUND', '--user-data-dir=profile',
            *(['--no-sandbox'] if os.geteuid() == 0 else [])]  # It does not start as root otherwise.

PROBE = '''<script>
const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
const press = (key) => (document.dispatchEvent(new KeyboardEvent('keydown', {key})), texts('#position')[0]);
document.body.dataset.answer = encodeURIComponent(JSON.stringify(%s));
</script></body>'''


class Page(Case):
    def evaluate(self, expression: str) -> Any:
        """Opens page.html, and then evaluates JavaScript in it."""
        before, _, after = self.read('page.html').rpartition('</body>')
        self.write('probe.html', before + PROBE % expression + after)
        result = self.execute(*CHROMIUM, '--enable-logging=stderr', '--dump-dom', (self.folder / 'probe.html').as_uri())
        self.assertNotIn('CONSOLE', result.stderr)
        answer, = re.findall('data-answer="([^"]*)"', result.stdout)
        return json.loads(unquote(answer))

    def test_a_schedule_is_stepped_through_and_source_stays_text(self) -> None:
        markup = '</script><!-- <img src=x> &amp; {{data}}'
        self.write('<b>.c', COUNTER.replace('count + 1;', f'count + 1;  // {markup}'))
        trace = self.report('<b>.c', '-DRACY', '-html=page.html', code=VIOLATION)['violation']['trace']
        write = next(index for index, step in enumerate(trace) if {'name': 'count', 'value': '1'} in step['changes'])
        page = self.evaluate('''{
            threads: texts('#schedule th'), failing: texts('.failing .number'), markup: texts('img, b'),
            moves: ['End', 'ArrowDown', 'ArrowUp', 'Home', 'ArrowLeft', 'ArrowRight'].map(press),
            walk: ['Home', ...Array(%d).fill('j')].map(press),
            line: texts('#source .current'), changed: texts('.changed')}''' % write)
        last = len(trace)
        self.assertEqual(page['moves'], [f'step {step} of {last}' for step in (last, last, last - 1, 1, 1, 2)])
        self.assertEqual(page['threads'], ['', 'main', 'worker#1', 'worker#2'])
        self.assertEqual((page['failing'], page['markup']), (['18'], []))
        self.assertIn(markup, page['line'][0])
        self.assertIn('count = 1', page['changed'])

    def test_a_proof_has_its_grid_and_marks_the_source(self) -> None:
        report = self.report(SOURCE / 'examples/ticket.c', '-html=page.html')
        page = self.evaluate('''{verdict: texts('#verdict'), last: texts('#grid .last'),
                                 plateau: texts('#grid .plateau'), tags: texts('#source .tag')}''')
        self.assertEqual(page['verdict'], ['SAFE'])
        self.assertEqual(set(page['plateau']), set(page['last']))
        self.assertEqual(len(page['last']), 1)
        lines = {step['line'] for step in report['proof']['disrespectful']}
        self.assertTrue(lines)
        self.assertEqual(page['tags'].count('disrespectful'), len(lines))
        self.assertTrue(any(tag.startswith('observes') for tag in page['tags']))

    def test_what_a_proof_leaves_out_is_shown(self) -> None:
        self.write('idle.c', '#include <druba.h>\nint main(void) {\n  druba_assume(0);\n  druba_assert(0);\n}\n')
        self.druba('idle.c', '-html=page.html')
        page = self.evaluate("{labels: texts('dt'), lines: texts('dd'), tags: texts('#source .tag')}")
        facts = dict(zip(page['labels'], page['lines']))
        self.assertIn('data races', facts['not checked'])
        self.assertIn('vacuous', facts['warning'])
        self.assertEqual(page['tags'], ['never reached'])

    def test_an_error_is_shown(self) -> None:
        self.druba('missing.c', '-html=page.html', code=ERROR)
        self.assertRegex(self.evaluate("texts('h1')")[0], "ERROR cannot read 'missing.c'")
