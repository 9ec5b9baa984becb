costshift_tests(graph costshift_test_support hwy::hwy)
