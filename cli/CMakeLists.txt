find_package(CLI11 REQUIRED)

costshift_layer(commands EXCEPT ^main)
costshift_off_hot_path(costshift_commands -Og)
target_link_libraries(costshift_commands PRIVATE costshift_solver costshift_io costshift_bench
                      CLI11::CLI11 TBB::tbb fmt::fmt Threads::Threads)

costshift_program(costshift_cli costshift main.cpp)
