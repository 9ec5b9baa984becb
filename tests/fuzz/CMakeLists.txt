option(COSTSHIFT_FUZZ "Build fuzz_parsers, which needs Clang's libFuzzer" OFF)

if(COSTSHIFT_FUZZ)
  # The parsers are compiled again, so that only they carry the fuzzer's instrumentation.
  find_package(FastFloat REQUIRED)
  find_package(pugixml REQUIRED)
  find_package(ZLIB REQUIRED)
  file(GLOB parsers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/io/*.cpp
       ${PROJECT_SOURCE_DIR}/config/*.cpp ${PROJECT_SOURCE_DIR}/platform/*.cpp
       ${PROJECT_SOURCE_DIR}/graph/model*.cpp ${PROJECT_SOURCE_DIR}/graph/exact_score.cpp
       ${PROJECT_SOURCE_DIR}/graph/constraints/*.cpp
       ${PROJECT_SOURCE_DIR}/graph/potential.cpp ${PROJECT_SOURCE_DIR}/graph/potentials/*.cpp)
  add_executable(fuzz_parsers entry.cpp targets.cpp ${parsers})
  set(COSTSHIFT_SANITIZE fuzzer,address,undefined)
  costshift_configure(fuzz_parsers)
  target_link_libraries(fuzz_parsers PRIVATE Boost::iostreams FastFloat::fast_float fmt::fmt
                        nlohmann_json::nlohmann_json pugixml::pugixml TBB::tbb ZLIB::ZLIB)
else()
  # Without the fuzzer, the same targets replay the inputs that were kept.
  costshift_tests(fuzz costshift_solver costshift_io)
endif()
