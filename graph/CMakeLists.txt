costshift_layer(graph)
target_link_libraries(costshift_graph PRIVATE TBB::tbb hwy::hwy Boost::headers fmt::fmt)
