# Most of the time of a build, and nearly all of clang-tidy's, goes into the same library
# headers again and again. COSTSHIFT_UNITY pays for them once per batch of files.

# The names that a file defines at namespace level. Formatting puts them in the first column.
function(costshift_defined_names source result)
  file(READ ${source} text)
  string(REGEX REPLACE "[][;]" "=" text "${text}")  # these would break up a CMake list
  string(REGEX MATCHALL "\n[A-Za-z=][^\n({]*" lines "${text}")
  set(names)
  foreach(line IN LISTS lines)
    if(line MATCHES "^\n(namespace|using namespace|template|static_assert|[A-Z_]+$)")
      continue()
    elseif(line MATCHES "^\n(class|struct|enum class|enum) ([A-Za-z0-9_]+)")
      list(APPEND names ${CMAKE_MATCH_2})
    elseif(line MATCHES "^\n(==[a-z_]+== )?[^=]* ([A-Za-z0-9_]+) ?(=|$)")
      list(APPEND names ${CMAKE_MATCH_2})
    endif()
  endforeach()
  set(${result} ${names} PARENT_SCOPE)
endfunction()

# Puts each source of the target into the first batch that defines none of its names, so that files
# may keep private helpers of the same name.
function(costshift_batch_sources target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    file(STRINGS ${source} includes_itself REGEX "HWY_TARGET_INCLUDE")
    if(includes_itself)
      continue()
    endif()
    costshift_defined_names(${source} names)
    set(batch 0)
    while(TRUE)
      set(clashes ${names})
      list(JOIN names_in_${batch} "$|^" taken)
      list(FILTER clashes INCLUDE REGEX "^${taken}$")
      if(NOT clashes)
        break()
      endif()
      math(EXPR batch "${batch} + 1")
    endwhile()
    list(APPEND names_in_${batch} ${names})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${batch})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # Warnings that only the joining of files causes.
  target_compile_options(${target} PRIVATE -Wno-shadow
                         $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  # Most of what GCC allocates for a batch stays in use, so collecting garbage early is wasted time.
  target_compile_options(${target} PRIVATE
                         $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1048576>)
endfunction()
