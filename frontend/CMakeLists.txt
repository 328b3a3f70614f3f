druba_library(druba_frontend)
target_link_libraries(druba_frontend PUBLIC external::llvm PRIVATE external::clang)
