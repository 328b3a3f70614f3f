"""examples/project through Make and CMake, and druba-cc installed."""
import shutil
import subprocess

from harness import BUILD, SOURCE, Case

SCHEDULE = r'(?s)main.c:\d+:\d+: error: .*left >= 0.*schedule.*customer#\d +\S*.*withdraw.c:\d+.*VIOLATION'


class Project(Case):
    def setUp(self) -> None:
        super().setUp()
        shutil.copytree(SOURCE / 'examples/project', self.folder, dirs_exist_ok=True)

    def test_make(self) -> None:
        self.assertIn('SAFE', self.execute('make', '-j2', 'CC=druba-cc').stderr)
        self.assertEqual(self.execute('./bank').stdout, '30 left\n')
        self.assertIn('account.h', self.read('src/withdraw.d'))
        self.execute('make', 'clean')
        self.assertRegex(self.execute('make', '-j2', 'CC=druba-cc', 'CFLAGS=-DBROKEN', code=2).stderr, SCHEDULE)
        self.assertNotIn('bank', self.files())

    def test_cmake(self) -> None:
        self.execute('cmake', '-B', 'out', '-G', 'Ninja', '-DCMAKE_C_COMPILER=druba-cc')
        self.assertIn('SAFE', self.execute('cmake', '--build', 'out').stdout)
        self.assertEqual(self.execute('out/bank').stdout, '30 left\n')
        self.execute('cmake', '-B', 'out', '-DBROKEN=ON')
        self.assertRegex(self.execute('cmake', '--build', 'out', code=1).stdout, SCHEDULE)
        self.assertFalse((self.folder / 'out/bank').exists())

    def test_cmake_with_link_time_optimisation_and_a_precompiled_header(self) -> None:
        precompiled = 'target_precompile_headers(account PUBLIC <pthread.h>)'
        self.write('CMakeLists.txt', self.read('CMakeLists.txt') + precompiled)
        self.execute('cmake', '-B', 'out', '-DCMAKE_C_COMPILER=druba-cc', '-DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON',
                     '-DCMAKE_C_FLAGS=-O2', '-DBROKEN=ON')
        self.assertRegex(self.execute('ctest', '--test-dir', 'out', '-V', code=8).stdout, SCHEDULE)
        self.assertRegex(self.execute('cmake', '--build', 'out', code=2).stderr, SCHEDULE)

    def test_harnesses_as_tests_of_a_project_with_its_own_compiler(self) -> None:
        self.execute('cmake', '-B', 'out', '-DCMAKE_C_COMPILER=gcc', '-DCMAKE_EXPORT_COMPILE_COMMANDS=ON')
        self.assertIn('0 tests failed out of 3', self.execute('ctest', '--test-dir', 'out', '-j2').stdout)
        self.execute('cmake', '-B', 'out', '-DBROKEN=ON')
        result = self.execute('ctest', '--test-dir', 'out', '-j2', '-L', 'druba', '--output-on-failure', code=8)
        self.assertIn('2 tests failed out of 3', result.stdout)
        self.assertRegex(result.stdout, SCHEDULE)
        self.assertRegex(self.druba('-p', 'out', 'main.c', 'src/account.c', 'src/withdraw.c', code=1).stdout, SCHEDULE)


class HarnessFlags(Case):
    def test_each_file_is_verified_as_cmake_compiles_it(self) -> None:
        self.write('lib/option.c', 'int option = OPTION;')
        self.write('lib/part.inc', 'int part;')
        self.write('lib/source.c', 'int source = SOURCE;')
        self.write('lib/late.c', '#ifdef PRIVATE\n#error\n#endif\nint late = sizeof TEXT + FOR_TEST;')
        self.write('lib/CMakeLists.txt', """
            add_library(part OBJECT part.inc)
            set_source_files_properties(part.inc PROPERTIES LANGUAGE C)
            add_library(one $<$<BOOL:1>:option.c> source.c $<TARGET_OBJECTS:part>)
            add_library(project::one ALIAS one)
            target_compile_options(one PRIVATE $<$<COMPILE_LANGUAGE:C>:-DOPTION=1> -fconserve-stack)
            target_compile_definitions(one PRIVATE PRIVATE)
            set_source_files_properties(source.c PROPERTIES COMPILE_DEFINITIONS SOURCE=20)
            add_library(two)
            add_library(headers INTERFACE)
            target_compile_definitions(headers INTERFACE SUM=324)""")
        self.write('harness.c', """#include <assert.h>
            extern int option, source, late, part;
            int main(void) { assert(option + source + late + part != SUM); }""")
        self.write('CMakeLists.txt', """cmake_minimum_required(VERSION 3.20)
            project(flags C)
            enable_testing()
            find_package(Druba REQUIRED)
            add_subdirectory(lib)
            druba_add_test(sum SOURCES harness.c LIBRARIES project::one two headers DEFINITIONS FOR_TEST=299)
            target_sources(two PRIVATE lib/late.c)
            target_compile_definitions(two PRIVATE TEXT="a b")""")
        self.execute('cmake', '-B', 'out', '-DCMAKE_C_COMPILER=gcc', '-DCMAKE_BUILD_TYPE=Release')
        self.assertIn('VIOLATION', self.execute('ctest', '--test-dir', 'out', '-V', code=8).stdout)


class Installed(Case):
    def check_moved(self, prefix: str) -> None:
        moved = (self.folder / prefix).rename(self.folder / 'moved')
        tool = moved / 'bin/druba-cc'
        self.assertIn('SAFE', self.execute(tool, moved / 'share/doc/druba/examples/ticket.c', '-pred', 's==l').stdout)
        self.write('a.c', '#include <druba.h>\nint main(void) { druba_assert(1); }')
        self.execute(tool, 'a.c')
        self.assertIn('moved/include/druba.h', self.execute(tool, '-M', 'a.c').stdout)
        self.assertTrue((moved / 'share/man/man1/druba-cc.1').exists())
        self.assertTrue((moved / 'share/bash-completion/completions/druba-cc').exists())
        self.execute('cmake', '-S', moved / 'share/doc/druba/examples/project', '-B', 'out',
                     f'-DCMAKE_PREFIX_PATH={moved}')
        log = self.execute('ctest', '--test-dir', 'out', '-V', '-R', 'customers_1').stdout
        self.assertIn('/moved/bin/druba-cc', log)

    def test_cmake_install(self) -> None:
        self.execute('cmake', '--install', BUILD, '--prefix', 'prefix')
        self.check_moved('prefix')

    def test_debian_package(self) -> None:
        self.execute('cpack', '--config', BUILD / 'CPackConfig.cmake')
        package, = self.folder.glob('druba-cc_*.deb')
        self.assertRegex(subprocess.check_output(['dpkg-deb', '-f', package, 'Depends']), rb'clang-19.*libz3')
        self.execute('dpkg-deb', '-x', package, 'root')
        self.check_moved('root/usr')
