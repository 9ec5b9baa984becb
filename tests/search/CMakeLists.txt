costshift_tests(search costshift_search costshift_test_support hwy::hwy)
