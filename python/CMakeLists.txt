find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
# With nanobind's own code in a package of its own, the rest keeps to the stable ABI of Python 3.11.
nanobind_add_module(costshift_python BACKEND_MODULE nanobind_backend NB_SUPPRESS_WARNINGS ${sources})
costshift_configure(costshift_python)
target_link_libraries(costshift_python PRIVATE costshift::costshift TBB::tbb Threads::Threads)
set_target_properties(costshift_python PROPERTIES OUTPUT_NAME _core)

install(TARGETS costshift_python LIBRARY DESTINATION costshift)
if(SKBUILD AND TARGET costshift_cli)
  install(TARGETS costshift_cli RUNTIME DESTINATION costshift_command)
endif()
# nanobind's headers are compiled in.
if(SKBUILD)
  file(GLOB licence ${nanobind_DIR}/../../nanobind-*.dist-info/licenses/LICENSE)
  install(FILES ${licence} DESTINATION ${SKBUILD_METADATA_DIR}/licenses RENAME nanobind.txt)
endif()
