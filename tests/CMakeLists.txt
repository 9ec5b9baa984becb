find_package(GTest REQUIRED)
include(GoogleTest)

foreach(folder support graph engine search io solver fuzz bench cli threads project)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
