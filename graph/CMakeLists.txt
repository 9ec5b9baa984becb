costshift_layer(graph)
costshift_around_kernels(costshift_graph)
target_link_libraries(costshift_graph PUBLIC costshift_tables
                      PRIVATE TBB::tbb Boost::headers fmt::fmt)
