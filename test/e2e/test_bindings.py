"""A name in the IR must mean what it means in the linked program."""
from harness import SAFE, UNKNOWN, VIOLATION, Case

# It holds unless something takes the place of one of these names.
MAIN = '''\
#include <assert.h>
#include <pthread.h>
__attribute__((weak)) int function(void) { return 0; }
int original(void) { return 0; }
int aliased(void) __attribute__((weak, alias("original")));
__attribute__((weak)) int variable;
__attribute__((weak)) int hook(void);
int common;
void *worker(void *unused) {
  assert(function() + aliased() + variable + common + (hook ? hook() : 0) == 0);
  return unused;
}
int main(void) {
  pthread_t a;
  pthread_create(&a, 0, worker, 0);
  pthread_join(a, 0);
}
'''
DEFINITIONS = {'function': 'int function(void) { return 1; }', 'aliased': 'int aliased(void) { return 1; }',
               'variable': 'int variable = 1;', 'hook': 'int hook(void) { return 1; }', 'common': 'int common = 1;'}


class Bindings(Case):
    def setUp(self) -> None:
        super().setUp()
        self.write('main.c', MAIN)
        self.druba('-c', '-fcommon', 'main.c')

    def link(self, *words: str, code: int) -> str:
        return self.druba(*words, '-o', 'a', '-fail-unknown', code=code).stderr

    def compile(self, compiler: str, text: str, *words: str) -> None:
        self.write('other.c', text)
        self.execute(compiler, 'other.c', *(words or ['-c']))

    def test_code_without_ir_may_replace_a_definition(self) -> None:
        for name, text in DEFINITIONS.items():
            with self.subTest(name):
                self.compile('gcc', text)
                self.assertIn(f"'{name}'", self.link('main.o', 'other.o', '-s', code=UNKNOWN))
                self.compile('druba-cc', text)
                self.link('main.o', 'other.o', code=VIOLATION)

    def test_however_it_gets_into_the_link(self) -> None:
        self.compile('gcc', DEFINITIONS['hook'], '-shared', '-fPIC', '-o', 'libhook.so')
        self.compile('gcc', DEFINITIONS['function'], '-S')
        self.compile('gcc', DEFINITIONS['function'])
        self.execute('ar', 'rcs', 'lib(x).a', 'other.o')
        self.execute('ar', 'rcsT', 'libthin.a', 'other.o')
        self.execute('ld', '-r', 'main.o', 'other.o', '-o', 'joined.o')
        self.link('joined.o', code=UNKNOWN)
        self.link('main.o', 'other.s', code=UNKNOWN)
        for linker in ['-fuse-ld=bfd', '-fuse-ld=gold', '-fuse-ld=mold']:
            with self.subTest(linker):
                self.link('main.o', linker, code=SAFE)
                self.link('main.o', linker, '-L.', '-lhook', code=UNKNOWN)
                for archive in ['-l(x)', '-lthin']:
                    whole = f'-Wl,--whole-archive,{archive},--no-whole-archive'
                    self.link('main.o', linker, '-L.', whole, code=UNKNOWN)

    def test_what_replaces_nothing_costs_no_proof(self) -> None:
        self.compile('gcc', DEFINITIONS['function'], '-shared', '-fPIC', '-o', 'libother.so')
        self.compile('gcc', 'int common; static int variable = 1;', '-c', '-fcommon')
        self.link('main.o', 'other.o', '-L.', '-lother', '-Wl,--wrap=read', code=SAFE)

    def test_the_program_and_the_linkers_other_outputs_are_as_asked_for(self) -> None:
        for words in [['-static'], ['-static-pie'], ['-Wl,-Map=a.map,--dependency-file,a.d']]:
            self.link('main.o', *words, code=SAFE)
            self.assertNotIn(b'druba-ir', (self.folder / 'a').read_bytes())
            self.execute('./a')
        self.assertIn('OUTPUT(a ', self.read('a.map'))
        self.assertRegex(self.read('a.d'), '^a:')

    def test_a_strong_definition_may_lose_too(self) -> None:
        self.compile('druba-cc', 'int function(void) { return 0; }', '-c', '-o', 'strong.o')
        self.compile('gcc', DEFINITIONS['function'])
        self.link('main.o', 'other.o', 'strong.o', '-Wl,-z,muldefs', code=UNKNOWN)
        for change in ['--weaken-symbol', '--localize-symbol']:
            self.execute('objcopy', change, 'function', 'strong.o', 'changed.o')
            self.link('main.o', 'changed.o', 'other.o', code=UNKNOWN)

    def test_the_first_of_two_weak_definitions_counts(self) -> None:
        self.compile('druba-cc', '__attribute__((weak)) ' + DEFINITIONS['function'])
        self.link('main.o', 'other.o', code=SAFE)
        self.link('other.o', 'main.o', code=VIOLATION)
        self.link('other.c', 'main.o', code=UNKNOWN)
        self.execute('gcc', '-c', 'other.c')
        self.execute('ld', '-r', 'other.o', 'main.o', '-o', 'joined.o')
        self.link('joined.o', code=UNKNOWN)

    def test_linker_options_that_rename_are_not_passed_over(self) -> None:
        self.compile('druba-cc', 'int __wrap_hook(void) { return 1; }')
        self.write('words', '--wrap hook')
        for words in [['-Wl,--wrap=hook'], ['-Xlinker', '-wrap', '-Xlinker', 'hook'], ['-Wl,@words'],
                      ['-Wl,--defsym,function=__wrap_hook'], ['-e', '__wrap_hook'],
                      ['--for-linker=--wra=hook']]:
            self.assertIn('linker option', self.link('main.o', 'other.o', *words, code=UNKNOWN))
        self.write('a.ld', '/* A script. */ function = __wrap_hook;')
        for words in [['a.ld'], ['-Wl,a.ld'], ['-Wl,a.ld', '-fuse-ld=gold']]:
            self.assertIn('linker script', self.link('main.o', 'other.o', *words, code=UNKNOWN))
