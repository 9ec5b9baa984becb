find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(costshift_cli ${sources})
costshift_configure(costshift_cli)
costshift_off_hot_path(costshift_cli)
target_link_libraries(costshift_cli PRIVATE costshift_solver costshift_io
                      costshift_bench CLI11::CLI11 TBB::tbb fmt::fmt
                      Threads::Threads)
set_target_properties(costshift_cli PROPERTIES OUTPUT_NAME costshift
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT COSTSHIFT_SANITIZE)
  # Runs once and is mostly CLI11's templates, which take long to optimise.
  set_source_files_properties(arguments.cpp PROPERTIES COMPILE_OPTIONS -O1)
endif()
