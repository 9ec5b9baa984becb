find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
nanobind_add_module(costshift_python NB_SUPPRESS_WARNINGS ${sources})
costshift_configure(costshift_python)
target_link_libraries(costshift_python PRIVATE costshift::costshift TBB::tbb Threads::Threads)
set_target_properties(costshift_python PROPERTIES OUTPUT_NAME _core)

install(TARGETS costshift_python LIBRARY DESTINATION costshift)
