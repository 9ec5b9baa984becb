costshift_tests(solver costshift_solver costshift_search costshift_io costshift_test_support
                nlohmann_json::nlohmann_json)
