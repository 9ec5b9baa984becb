cmake_minimum_required(VERSION 3.25)
project(costshift VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Exact MPE inference by join-graph cost shifting and AND/OR search")

option(COSTSHIFT_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(COSTSHIFT_WERROR "Treat compiler warnings as errors" OFF)
set(COSTSHIFT_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Threads REQUIRED)
find_package(TBB REQUIRED)
find_package(Boost 1.74 REQUIRED COMPONENTS iostreams)
find_package(hwy REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

include(cmake/Targets.cmake)

foreach(folder graph engine search io solver bench cli)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()

if(COSTSHIFT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
