costshift_layer(solver)
target_link_libraries(costshift_solver PUBLIC costshift_config costshift_report
                      PRIVATE costshift_search TBB::tbb fmt::fmt Boost::headers)
set_source_files_properties(solve.cpp PROPERTIES
                            COMPILE_DEFINITIONS COSTSHIFT_VERSION="${PROJECT_VERSION}")
