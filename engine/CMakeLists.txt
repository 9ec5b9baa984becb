costshift_layer(engine)
target_link_libraries(costshift_engine PUBLIC costshift_graph
                      PRIVATE TBB::tbb Boost::headers fmt::fmt)
