find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

foreach(name usage formats results faults interruptions checkpoints sums shell manual
        compatibility shared cases side_files kept_output constraints counting loops)
  add_test(NAME cli.${name} COMMAND Python3::Interpreter -B -m unittest -v test_${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(cli.${name} PROPERTIES ENVIRONMENT COSTSHIFT=$<TARGET_FILE:costshift_cli>)
endforeach()
set_tests_properties(cli.shared PROPERTIES LABELS shared SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
