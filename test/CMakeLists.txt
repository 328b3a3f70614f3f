find_package(GTest REQUIRED)
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
include(GoogleTest)

# The unit tests of one layer: every source in test/<folder>. They may see the layer's private headers.
function(druba_unit_tests folder library)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(${folder}-tests ${sources})
  druba_unite_folders(${folder}-tests)
  target_include_directories(${folder}-tests PRIVATE . ${PROJECT_SOURCE_DIR}/${folder}/src)
  target_compile_definitions(${folder}-tests PRIVATE DRUBA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${folder}-tests PRIVATE -O0)
  target_link_libraries(${folder}-tests PRIVATE ${library} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${folder}-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 120 PROPERTIES LABELS unit)
endfunction()

druba_unit_tests(frontend druba_frontend)
druba_unit_tests(ir-interp druba_interp)
druba_unit_tests(abstraction druba_abstraction)
druba_unit_tests(driver druba_driver)

# Each C file with a `// run:` line is a test, named by its path.
file(GLOB_RECURSE programs CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     programs/*.c ${PROJECT_SOURCE_DIR}/examples/*.c)
foreach(program IN LISTS programs)
  file(STRINGS ${PROJECT_SOURCE_DIR}/${program} runs REGEX "^// run:" LIMIT_COUNT 1)
  if(runs)
    add_test(NAME ${program} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
             COMMAND Python3::Interpreter test/run_program.py $<TARGET_FILE:druba-cc> ${program})
    set_tests_properties(${program} PROPERTIES LABELS programs)
  endif()
endforeach()

# What the single-threaded programs assert must hold in Clang's native code too.
add_test(NAME test/programs/native WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
         COMMAND Python3::Interpreter test/run_program.py $<TARGET_FILE:druba-cc> --native test/programs/c)
set_tests_properties(test/programs/native PROPERTIES LABELS programs)

# What the models are said to do must hold with glibc too.
add_test(NAME test/programs/native-models WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
         COMMAND Python3::Interpreter test/run_program.py $<TARGET_FILE:druba-cc> --native test/programs/models)
set_tests_properties(test/programs/native-models PROPERTIES LABELS programs TIMEOUT 600)

# Each file of e2e/ tries the built command as a user would.
file(GLOB scripts CONFIGURE_DEPENDS e2e/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME e2e/${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/e2e
           COMMAND Python3::Interpreter -B -m unittest ${name})
  set_tests_properties(e2e/${name} PROPERTIES LABELS e2e ENVIRONMENT DRUBA_BUILD=${PROJECT_BINARY_DIR})
endforeach()

add_subdirectory(bench)
add_subdirectory(fuzz)
