# Only the fuzz preset can run the target. The others compile it, so that it keeps up with the code.
if(DRUBA_SANITIZE MATCHES fuzzer)
  add_executable(parsers-fuzz parsers_fuzz.cpp)
  target_link_options(parsers-fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(parsers-fuzz OBJECT parsers_fuzz.cpp)
endif()
target_include_directories(parsers-fuzz PRIVATE ${PROJECT_SOURCE_DIR}/driver/src)
target_link_libraries(parsers-fuzz PRIVATE druba_driver)

file(GLOB sources CONFIGURE_DEPENDS verdicts/*.cpp)
add_executable(druba-fuzz ${sources})
druba_unite_folders(druba-fuzz)
target_link_libraries(druba-fuzz PRIVATE druba_abstraction)
