costshift_layer(search)
target_link_libraries(costshift_search PUBLIC costshift_engine PRIVATE TBB::tbb hwy::hwy)
