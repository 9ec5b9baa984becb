costshift_layer(presolve)
costshift_around_kernels(costshift_presolve)
target_link_libraries(costshift_presolve PUBLIC costshift_graph PRIVATE TBB::tbb fmt::fmt)
