costshift_tests(solver costshift_solver costshift_search costshift_io costshift_long_proofs
                nlohmann_json::nlohmann_json Boost::headers)
