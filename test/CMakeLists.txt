find_package(GTest REQUIRED)
include(GoogleTest)

# The unit tests of one layer: every source in test/<folder>. They may see the layer's private headers.
function(druba_unit_tests folder library)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(${folder}-tests ${sources})
  target_include_directories(${folder}-tests PRIVATE . ${PROJECT_SOURCE_DIR}/${folder}/src)
  target_compile_definitions(${folder}-tests PRIVATE DRUBA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${folder}-tests PRIVATE -O0)
  target_link_libraries(${folder}-tests PRIVATE ${library} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${folder}-tests DISCOVERY_MODE PRE_TEST)
endfunction()

druba_unit_tests(frontend druba_frontend)
druba_unit_tests(ir-interp druba_interp)
druba_unit_tests(abstraction druba_abstraction)

add_subdirectory(bench)
