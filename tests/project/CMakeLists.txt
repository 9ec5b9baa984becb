# Tests of the project as a whole: its layers, and the C++ examples in its manual.
set(check_includes -P ${PROJECT_SOURCE_DIR}/cmake/CheckIncludes.cmake)
add_test(NAME Project.IncludesPointDownwards
         COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} ${check_includes})

set(faulty ${CMAKE_CURRENT_BINARY_DIR}/faulty)
file(WRITE ${faulty}/graph/upwards.h "#include \"search/cache.h\"\n")
file(WRITE ${faulty}/include/costshift/costshift.h "#include <tbb/task_arena.h>\n")
add_test(NAME Project.WrongIncludesAreCaught
         COMMAND ${CMAKE_COMMAND} -DROOT=${faulty} ${check_includes})
set_tests_properties(Project.WrongIncludesAreCaught PROPERTIES
                     PASS_REGULAR_EXPRESSION "includes search/cache.h.*includes tbb/task_arena.h")

# Examples read examples/ and configs/, and may write beside them.
set(playground ${CMAKE_CURRENT_BINARY_DIR}/playground)
file(MAKE_DIRECTORY ${playground})
foreach(folder examples configs)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${playground}/${folder} SYMBOLIC)
endforeach()

# Code without a main function becomes the body of one. It must print `output`, unless that is empty.
function(costshift_manual_example name code output)
  if(NOT code MATCHES "int main\\(")
    string(REGEX MATCHALL "#include [^\n]*\n" includes "${code}")
    string(REGEX REPLACE "#include [^\n]*\n" "" body "${code}")
    string(JOIN "" includes "#include <costshift/costshift.h>\n#include <iostream>\n" ${includes})
    set(code "${includes}int main() {\n${body}}\n")
  endif()
  set(stem ${CMAKE_CURRENT_BINARY_DIR}/${name})
  file(CONFIGURE OUTPUT ${stem}.cpp CONTENT "@code@" @ONLY)
  file(WRITE ${stem}.txt "${output}")
  add_executable(${name} ${stem}.cpp)
  costshift_configure(${name})
  target_compile_options(${name} PRIVATE -O0 -Wno-unused)
  target_link_libraries(${name} PRIVATE costshift::costshift)
  add_test(NAME Manual.${name} WORKING_DIRECTORY ${playground}
           COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:${name}> -DEXPECTED=${stem}.txt
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/run_example.cmake)
endfunction()

# A test for each cpp block of a page. A text block straight after it is its output.
function(costshift_manual_examples page)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
  cmake_path(GET page STEM stem)
  if(page MATCHES "compatibility/0\\.([0-9]+)/")
    string(APPEND stem _0_${CMAKE_MATCH_1})
  endif()
  file(READ ${page} text)
  set(number 0)
  while(text MATCHES "\n```cpp\n([^`]*)```(\n+```text\n([^`]*)```)?(.*)")
    set(text "${CMAKE_MATCH_4}")
    math(EXPR number "${number} + 1")
    costshift_manual_example(${stem}_example_${number} "${CMAKE_MATCH_1}" "${CMAKE_MATCH_3}")
  endwhile()
endfunction()

if(NOT COSTSHIFT_SANITIZE)
  file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md
       ${PROJECT_SOURCE_DIR}/tests/compatibility/*/released.md)
  foreach(page IN LISTS pages)
    costshift_manual_examples(${page})
  endforeach()
endif()

# CI builds this outside the tree too; here it gets our warnings and clang-tidy.
add_executable(embed_example ${PROJECT_SOURCE_DIR}/examples/embed/embed.cpp)
costshift_configure(embed_example)
target_link_libraries(embed_example PRIVATE costshift::costshift)
add_test(NAME Project.EmbeddedSolverExplainsWetGrass COMMAND embed_example)
set_tests_properties(Project.EmbeddedSolverExplainsWetGrass PROPERTIES
                     PASS_REGULAR_EXPRESSION "^optimal: rain=yes sprinkler=off grass=wet\n$")
