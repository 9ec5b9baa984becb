costshift_tests(engine costshift_engine costshift_test_support hwy::hwy)
