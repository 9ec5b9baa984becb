costshift_layer(solver)
target_link_libraries(costshift_solver PRIVATE costshift_search costshift_io TBB::tbb fmt::fmt
                      nlohmann_json::nlohmann_json Boost::headers)
set_source_files_properties(solve.cpp PROPERTIES
                            COMPILE_DEFINITIONS COSTSHIFT_VERSION="${PROJECT_VERSION}")
