costshift_layer(solver)
target_link_libraries(costshift_solver PRIVATE costshift_graph $<TARGET_NAME_IF_EXISTS:costshift_search>
                      $<TARGET_NAME_IF_EXISTS:costshift_io> TBB::tbb fmt::fmt
                      nlohmann_json::nlohmann_json Boost::headers)
