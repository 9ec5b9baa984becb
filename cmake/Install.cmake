# The installed library is one shared object, so that its users need none of the headers or CMake
# packages of our dependencies.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

add_library(costshift_shared SHARED)
foreach(layer IN LISTS COSTSHIFT_LAYERS)
  target_sources(costshift_shared PRIVATE $<TARGET_OBJECTS:costshift_${layer}>)
  target_link_libraries(costshift_shared PRIVATE costshift_${layer})
endforeach()
costshift_configure(costshift_shared)
target_include_directories(costshift_shared PUBLIC $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(costshift_shared PRIVATE LINKER:--as-needed)
# Structs such as Options grow between minor versions, so each has its own binary interface.
set_target_properties(costshift_shared PROPERTIES
  OUTPUT_NAME costshift
  EXPORT_NAME costshift
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/costshift)
set(version_file ${PROJECT_BINARY_DIR}/costshiftConfigVersion.cmake)
write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion)

install(TARGETS costshift_shared EXPORT costshift)
install(EXPORT costshift NAMESPACE costshift:: FILE costshiftTargets.cmake
        DESTINATION ${package_dir})
install(FILES cmake/costshiftConfig.cmake ${version_file} DESTINATION ${package_dir})
install(DIRECTORY include/costshift TYPE INCLUDE)
install(FILES LICENSE README.md CHANGELOG.md TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC)
if(TARGET costshift_cli)
  install(TARGETS costshift_cli)
  install(DIRECTORY configs examples DESTINATION ${CMAKE_INSTALL_DATADIR}/costshift)
  if(NOT CMAKE_CROSSCOMPILING)
    include(${CMAKE_CURRENT_LIST_DIR}/ShellFiles.cmake)
  endif()
endif()

if(TARGET costshift_mpi)
  install(TARGETS costshift_mpi COMPONENT mpi OPTIONAL)
endif()

if(PROJECT_IS_TOP_LEVEL)
  # Without costshift-mpi, which must be built for its cluster's own MPI.
  set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};costshift;Unspecified;/")
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The costshift authors")
  set(CPACK_PACKAGE_DESCRIPTION
      "Finds the most probable assignment of a discrete graphical model and proves it
best; also marginals and marginal MAP.
Holds the program, the C++ library, its headers and its CMake package.")
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()
