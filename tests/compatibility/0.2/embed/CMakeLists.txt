# A project of its own that uses costshift, in any of three ways.
cmake_minimum_required(VERSION 3.25)
project(embed LANGUAGES CXX)

if(COSTSHIFT_CHECKOUT)
  add_subdirectory(${COSTSHIFT_CHECKOUT} costshift)
elseif(COSTSHIFT_GIT_URL)
  set(COSTSHIFT_GIT_TAG main CACHE STRING "The branch, tag or commit to fetch")
  include(FetchContent)
  FetchContent_Declare(costshift GIT_REPOSITORY ${COSTSHIFT_GIT_URL} GIT_TAG ${COSTSHIFT_GIT_TAG})
  FetchContent_MakeAvailable(costshift)
else()
  find_package(costshift 0.2 REQUIRED)
endif()

add_executable(embed embed.cpp)
target_link_libraries(embed PRIVATE costshift::costshift)
