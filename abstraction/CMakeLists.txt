druba_library(druba_abstraction)
target_link_libraries(druba_abstraction PUBLIC druba_interp PRIVATE external::z3 absl::strings absl::node_hash_map)
