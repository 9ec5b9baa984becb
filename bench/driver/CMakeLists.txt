# What `costshift bench` runs. It only times the library, so its own speed does not count.
costshift_layer(bench)
costshift_off_hot_path(costshift_bench -Og)
target_link_libraries(costshift_bench PUBLIC costshift_solver costshift_graph
                      PRIVATE costshift_io TBB::tbb fmt::fmt nlohmann_json::nlohmann_json)

set(schema_file ${PROJECT_SOURCE_DIR}/configs/bench.schema.json)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${schema_file})
file(READ ${schema_file} schema)
configure_file(schema.h.in generated/bench_schema.h @ONLY)
target_include_directories(costshift_bench PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
