costshift_tests(tables costshift_test_support hwy::hwy)
