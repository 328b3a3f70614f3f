include(runtime/Bitcode.cmake)

druba_library(druba_frontend)
target_link_libraries(druba_frontend PUBLIC external::llvm PRIVATE external::clang)

# The driver library finds Clang's own headers from the path of its program.
target_compile_definitions(druba_frontend PRIVATE DRUBA_CLANG="${DRUBA_CLANG}")

druba_runtime_bitcode(64 runtime64)
set(headers ${CMAKE_CURRENT_SOURCE_DIR}/runtime/include)
set(embedded ${runtime64} ${headers}/druba.h ${headers}/pthread.h ${headers}/genmc.h ${headers}/dat3m.h)
set(definitions DRUBA_RUNTIME_64="${runtime64}" DRUBA_HEADERS="${headers}")
if(DRUBA_HAS_32_BIT_HEADERS)
  druba_runtime_bitcode(32 runtime32)
  list(APPEND embedded ${runtime32})
  list(APPEND definitions DRUBA_RUNTIME_32="${runtime32}")
endif()
set_source_files_properties(src/embedded.cpp PROPERTIES OBJECT_DEPENDS "${embedded}" COMPILE_DEFINITIONS "${definitions}")
