druba_library(druba_interp)
target_link_libraries(druba_interp PUBLIC druba_frontend absl::flat_hash_map absl::flat_hash_set Threads::Threads)
