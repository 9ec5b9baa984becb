costshift_layer(engine)
costshift_around_kernels(costshift_engine)
target_link_libraries(costshift_engine PUBLIC costshift_presolve
                      PRIVATE TBB::tbb Boost::headers fmt::fmt)
