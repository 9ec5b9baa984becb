costshift_layer(test_support EXCEPT ^long_proofs)
target_link_libraries(costshift_test_support PUBLIC costshift_graph TBB::tbb)

# Apart, so that the tests of the lower layers need not link the solver.
add_library(costshift_long_proofs STATIC long_proofs.cpp)
costshift_configure(costshift_long_proofs)
costshift_off_hot_path(costshift_long_proofs -O0)
target_link_libraries(costshift_long_proofs PUBLIC costshift_solver costshift_test_support)
