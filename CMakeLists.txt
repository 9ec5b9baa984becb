cmake_minimum_required(VERSION 3.25)
project(costshift VERSION 0.3.0 LANGUAGES CXX
        DESCRIPTION "Best assignments, marginals and marginal MAP of discrete graphical models")

# Inside another project, only the library is built unless that project asks for more.
option(COSTSHIFT_BUILD_PROGRAM "Build the costshift program" ${PROJECT_IS_TOP_LEVEL})
option(COSTSHIFT_INSTALL "Build the shared library, with rules to install and package it"
       ${PROJECT_IS_TOP_LEVEL})
option(COSTSHIFT_BUILD_MPI "Build costshift-mpi too, if MPI is found" ${PROJECT_IS_TOP_LEVEL})
option(COSTSHIFT_BUILD_PYTHON "Build the Python extension; pip turns this on" OFF)
option(COSTSHIFT_WERROR "Treat compiler warnings as errors" OFF)
option(COSTSHIFT_UNITY "Compile the sources of each target in batches" ON)
option(COSTSHIFT_UNITY_TESTS "Keep the test programs in batches even where that is off" OFF)
set(COSTSHIFT_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT DEFINED COSTSHIFT_BUILD_TESTS)
    find_package(GTest CONFIG QUIET)
    if(NOT TARGET GTest::gmock)
      message(STATUS "GoogleTest and GoogleMock were not found: the tests are left out")
    endif()
  endif()
endif()
if(PROJECT_IS_TOP_LEVEL AND TARGET GTest::gmock)
  option(COSTSHIFT_BUILD_TESTS "Build the tests" ON)
endif()

find_package(Threads REQUIRED)
find_package(TBB REQUIRED)
find_package(Boost 1.74 REQUIRED COMPONENTS iostreams)
find_package(hwy REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

include(cmake/Targets.cmake)

set(COSTSHIFT_LAYERS platform tables graph presolve engine pairwise search constraints counting checkpoint io config report solver)
foreach(folder IN LISTS COSTSHIFT_LAYERS)
  add_subdirectory(${folder})
endforeach()

# What a project that adds this one as a subdirectory links to.
add_library(costshift_static INTERFACE)
target_link_libraries(costshift_static INTERFACE costshift_solver costshift_io)
add_library(costshift::costshift ALIAS costshift_static)

if(COSTSHIFT_BUILD_PROGRAM OR COSTSHIFT_BUILD_TESTS)
  add_subdirectory(bench)
  add_subdirectory(cli)
  if(COSTSHIFT_BUILD_MPI)
    set(MPI_CXX_SKIP_MPICXX ON CACHE BOOL "Only MPI's C interface is used")
    find_package(MPI QUIET COMPONENTS CXX)
  endif()
  if(MPI_CXX_FOUND OR COSTSHIFT_BUILD_TESTS)
    add_subdirectory(cluster)
  endif()
endif()

if(COSTSHIFT_BUILD_PYTHON)
  add_subdirectory(python)
endif()

if(COSTSHIFT_INSTALL)
  include(cmake/Install.cmake)
endif()

if(COSTSHIFT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
