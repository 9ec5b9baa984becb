# The manual page and the completion scripts, which the program itself prints.
set(shell_dir ${PROJECT_BINARY_DIR}/shell)
file(MAKE_DIRECTORY ${shell_dir})
add_custom_command(
  OUTPUT ${shell_dir}/costshift.1 ${shell_dir}/costshift ${shell_dir}/_costshift
         ${shell_dir}/costshift.fish
  COMMAND costshift_cli manual > costshift.1
  COMMAND costshift_cli completion bash > costshift
  COMMAND costshift_cli completion zsh > _costshift
  COMMAND costshift_cli completion fish > costshift.fish
  DEPENDS costshift_cli
  WORKING_DIRECTORY ${shell_dir})
add_custom_target(costshift_shell_files ALL DEPENDS ${shell_dir}/costshift.1)

set(data_dir ${CMAKE_INSTALL_DATADIR})
install(FILES ${shell_dir}/costshift.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${shell_dir}/costshift DESTINATION ${data_dir}/bash-completion/completions)
install(FILES ${shell_dir}/costshift.fish DESTINATION ${data_dir}/fish/vendor_completions.d)
# Debian's zsh looks in the first folder under /usr, and in the second under /usr/local.
install(FILES ${shell_dir}/_costshift DESTINATION ${data_dir}/zsh/vendor-completions)
install(FILES ${shell_dir}/_costshift DESTINATION ${data_dir}/zsh/site-functions)
