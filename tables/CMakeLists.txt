costshift_layer(tables)
target_link_libraries(costshift_tables PUBLIC costshift_platform PRIVATE TBB::tbb hwy::hwy)
