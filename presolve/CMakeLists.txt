costshift_layer(presolve)
target_link_libraries(costshift_presolve PUBLIC costshift_graph PRIVATE TBB::tbb fmt::fmt)
