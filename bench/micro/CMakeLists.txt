# Programs that time one part of the library. They are built only on request.
add_executable(pass_benchmark pass_benchmark.cpp)
costshift_configure(pass_benchmark)
target_link_libraries(pass_benchmark PRIVATE costshift_engine costshift_io TBB::tbb fmt::fmt)

find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(kernel_benchmarks kernel_benchmarks.cpp ratio_reporter.cpp streaming_add.cpp)
  costshift_configure(kernel_benchmarks)
  target_link_libraries(kernel_benchmarks PRIVATE costshift_graph benchmark::benchmark TBB::tbb
                        hwy::hwy fmt::fmt)

  add_executable(reading_benchmarks reading_benchmarks.cpp)
  costshift_configure(reading_benchmarks)
  target_link_libraries(reading_benchmarks PRIVATE costshift_io benchmark::benchmark_main fmt::fmt)
endif()
