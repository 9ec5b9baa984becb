find_package(GTest REQUIRED)
include(GoogleTest)

foreach(folder support graph engine search io solver fuzz bench cli threads project)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()

# Its own Table and kImpossible would clash with those that the rest of its batch includes.
set_source_files_properties(graph/kernels_test.cpp DIRECTORY graph
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
