# Not a layer: kernels/ holds a program of its own.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(costshift_bench STATIC ${sources})
costshift_configure(costshift_bench)
costshift_off_hot_path(costshift_bench)
target_link_libraries(costshift_bench PUBLIC costshift_solver costshift_graph
                      PRIVATE costshift_io TBB::tbb fmt::fmt nlohmann_json::nlohmann_json)

add_subdirectory(kernels)
add_subdirectory(reading)
