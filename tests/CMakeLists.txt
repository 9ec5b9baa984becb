find_package(GTest REQUIRED)
include(GoogleTest)

foreach(folder support platform tables graph presolve engine pairwise search constraints counting io config solver fuzz bench cli
        cluster threads project)
  add_subdirectory(${folder})
endforeach()
