# What `costshift bench` runs. It only times the library, so its own speed does not count.
costshift_layer(bench)
costshift_off_hot_path(costshift_bench -O0)
target_link_libraries(costshift_bench PUBLIC costshift_solver costshift_graph
                      PRIVATE costshift_io TBB::tbb fmt::fmt nlohmann_json::nlohmann_json)
