# Benchmarks are run by hand: see docs/pushdown.md and docs/benchmarks.md.
add_executable(pushdown-bench pushdown_bench.cpp)
target_include_directories(pushdown-bench PRIVATE ${PROJECT_SOURCE_DIR}/abstraction/src)
target_link_libraries(pushdown-bench PRIVATE druba_abstraction)

add_executable(explorer-bench explorer_bench.cpp)
target_link_libraries(explorer-bench PRIVATE druba_interp)
