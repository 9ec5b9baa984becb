# All that ranks do, over any link. Only mpi/ knows MPI.
find_package(cereal REQUIRED)
costshift_layer(cluster EXCEPT ^mpi/)
costshift_off_hot_path(costshift_cluster -O1)
target_link_libraries(costshift_cluster PUBLIC costshift_solver costshift_search Threads::Threads
                      PRIVATE fmt::fmt cereal::cereal)

if(MPI_CXX_FOUND)
  add_library(costshift_mpi_link STATIC mpi/mpi_link.cpp)
  costshift_configure(costshift_mpi_link)
  costshift_off_hot_path(costshift_mpi_link -O1)
  target_link_libraries(costshift_mpi_link PUBLIC costshift_cluster PRIVATE MPI::MPI_CXX)

  costshift_program(costshift_mpi costshift-mpi mpi/main.cpp)
  target_link_libraries(costshift_mpi_main PRIVATE TBB::tbb fmt::fmt)
  target_link_libraries(costshift_mpi PRIVATE costshift_mpi_link)
endif()
