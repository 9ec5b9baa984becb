costshift_tests(graph costshift_graph TBB::tbb hwy::hwy)
