include(${CMAKE_CURRENT_LIST_DIR}/Unity.cmake)

# Language level, warnings and sanitizers, for every target of the project.
function(costshift_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-sign-compare
                         $<$<BOOL:${COSTSHIFT_WERROR}>:-Werror>)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_EXTENSIONS OFF)
  # Otherwise position-independent code keeps GCC from inlining a file's own functions.
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  # In recent releases of {fmt}, <fmt/core.h> declares fmt::format only on request.
  target_compile_definitions(${target} PRIVATE FMT_DEPRECATED_HEAVY_CORE)
  if(COSTSHIFT_SANITIZE)
    # Not vptr: oneTBB's flow graph casts each task after destroying it, to free its memory.
    target_compile_options(${target} PRIVATE -fsanitize=${COSTSHIFT_SANITIZE} -fno-sanitize=vptr
                           -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE COSTSHIFT_AUDIT)
    target_link_options(${target} PUBLIC -fsanitize=${COSTSHIFT_SANITIZE})
  endif()
  if(COSTSHIFT_UNITY)
    costshift_batch_sources(${target})
  endif()
endfunction()

# For code in which a run spends much time, but whose innermost loops are elsewhere. Of what -O3
# adds, this keeps the vectorised loops; the rest makes the build a sixth longer.
function(costshift_around_kernels target)
  target_compile_options(${target} PRIVATE "$<$<CONFIG:Release>:-O2;-ftree-vectorize>")
endfunction()

# For code in which a run spends little time: optimises no further than `level`. Under sanitizers it
# is not optimised at all, since instrumented templates take minutes.
function(costshift_off_hot_path target level)
  if(COSTSHIFT_SANITIZE)
    target_compile_options(${target} PRIVATE -O0)
  else()
    target_compile_options(${target} PRIVATE
                           $<$<CONFIG:Release,RelWithDebInfo,MinSizeRel>:${level}>)
  endif()
endfunction()

# One layer: the static library costshift_NAME, from every source file in the calling folder,
# EXCEPT those that match a pattern.
function(costshift_layer name)
  cmake_parse_arguments(arg "" EXCEPT "" ${ARGN})
  file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.cpp)
  if(arg_EXCEPT)
    list(FILTER sources EXCLUDE REGEX ${arg_EXCEPT})
  endif()
  list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  add_library(costshift_${name} STATIC ${sources})
  costshift_configure(costshift_${name})
endfunction()

# A program with all the commands. Of the copies of a template, the linker keeps the first, so the
# optimised layers go first.
function(costshift_program target file_name main)
  add_library(${target}_main OBJECT ${main})
  costshift_configure(${target}_main)
  costshift_off_hot_path(${target}_main -O0)
  add_executable(${target})
  foreach(layer IN LISTS COSTSHIFT_LAYERS ITEMS bench commands)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:costshift_${layer}>)
  endforeach()
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_main>)
  costshift_configure(${target})
  target_link_libraries(${target} PRIVATE costshift_commands)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${file_name}
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

# The test program NAME_tests, from every source file in the calling folder.
function(costshift_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_tests ${sources})
  if(COSTSHIFT_UNITY_TESTS)
    set(COSTSHIFT_UNITY ON)
  endif()
  costshift_configure(${name}_tests)
  costshift_off_hot_path(${name}_tests -O1)
  target_compile_definitions(${name}_tests PRIVATE COSTSHIFT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name}_tests PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endfunction()
