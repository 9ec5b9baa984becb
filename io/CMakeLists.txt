find_package(FastFloat REQUIRED)
find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)

costshift_layer(io)
costshift_around_kernels(costshift_io)
target_link_libraries(costshift_io
                      PUBLIC costshift_graph
                      PRIVATE Boost::iostreams fmt::fmt pugixml::pugixml ZLIB::ZLIB
                              $<BUILD_INTERFACE:FastFloat::fast_float>)
# GCC 12 sees an overlap that cannot occur in the inlined std::string code of Boost's gzip filter.
target_compile_options(costshift_io PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
