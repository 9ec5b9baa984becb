costshift_tests(bench costshift_bench costshift_test_support nlohmann_json::nlohmann_json)

# Tests that need matplotlib or pytoulbar2 are skipped where this Python lacks them.
find_package(Python3 3.11 COMPONENTS Interpreter)
if(Python3_FOUND)
  add_test(NAME bench_scripts
           COMMAND Python3::Interpreter -B -m unittest discover -v -s ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(bench_scripts PROPERTIES ENVIRONMENT
                       PYTHONPATH=${PROJECT_SOURCE_DIR}/bench:${PROJECT_SOURCE_DIR}/python)
endif()
