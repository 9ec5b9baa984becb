find_package(cereal REQUIRED)

costshift_layer(solver)
costshift_off_hot_path(costshift_solver -O1)
target_link_libraries(costshift_solver PUBLIC costshift_config costshift_report
                      PRIVATE costshift_checkpoint costshift_constraints costshift_counting costshift_pairwise
                              TBB::tbb fmt::fmt Boost::headers cereal::cereal)
target_compile_definitions(costshift_solver PRIVATE COSTSHIFT_VERSION="${PROJECT_VERSION}")
