find_library(CADICAL_LIBRARY cadical REQUIRED)
find_path(CADICAL_INCLUDE_DIR cadical.hpp REQUIRED)

costshift_layer(search)
target_include_directories(costshift_search SYSTEM PRIVATE ${CADICAL_INCLUDE_DIR})
target_link_libraries(costshift_search PUBLIC costshift_engine PRIVATE hwy::hwy ${CADICAL_LIBRARY})
