include(${CMAKE_CURRENT_LIST_DIR}/costshiftTargets.cmake)
