costshift_layer(test_support)
target_link_libraries(costshift_test_support PUBLIC costshift_graph TBB::tbb)
