find_package(CLI11 REQUIRED)

costshift_layer(commands)
costshift_off_hot_path(costshift_commands -O0)
target_link_libraries(costshift_commands PRIVATE costshift_solver costshift_io costshift_bench
                      CLI11::CLI11 TBB::tbb fmt::fmt Threads::Threads)

# Of the copies of a template, the linker keeps the first. So the optimised layers go first.
add_executable(costshift_cli)
foreach(layer IN LISTS COSTSHIFT_LAYERS ITEMS bench commands)
  target_sources(costshift_cli PRIVATE $<TARGET_OBJECTS:costshift_${layer}>)
endforeach()
costshift_configure(costshift_cli)
target_link_libraries(costshift_cli PRIVATE costshift_commands)
set_target_properties(costshift_cli PROPERTIES OUTPUT_NAME costshift
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
