costshift_tests(cluster costshift_cluster costshift_long_proofs)

if(TARGET costshift_mpi)
  find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
  add_executable(mpi_stress mpi/mpi_stress.cpp)
  costshift_configure(mpi_stress)
  costshift_off_hot_path(mpi_stress -O0)
  target_link_libraries(mpi_stress PRIVATE costshift_mpi_link costshift_long_proofs)

  add_test(NAME cli.mpi COMMAND Python3::Interpreter -B -m unittest -v test_mpi
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/../cli)
  set(programs COSTSHIFT=$<TARGET_FILE:costshift_cli> COSTSHIFT_MPI=$<TARGET_FILE:costshift_mpi>
      MPI_STRESS=$<TARGET_FILE:mpi_stress> MPIRUN=${MPIEXEC_EXECUTABLE})
  set_tests_properties(cli.mpi PROPERTIES ENVIRONMENT "${programs}")
endif()
